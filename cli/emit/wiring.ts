import type { AppModel, Signature, Step, Value } from '../model/app.js';
import type { Level, Scope } from '../model/config.js';
import { leavesOf, levelsOf, listingsOf } from '../model/references.js';
import type { Provision } from '../model/types.js';
import type { YamlNode } from '../model/yaml.js';
import { guardedPathsUnder } from '../routing/guarded-paths.js';
import { enclose, type Line, quote } from './code.js';
import type { Names } from './names.js';
import { SourceModule } from './source-module.js';
import { valueCode, variablesIn } from './values.js';

/** A level's `when` values that come from the environment, with the name under which each is read at start-up. */
export function wiredConditions(model: AppModel, names: Names, level: Level): Map<YamlNode, string> {
  const nodes = level.when
    .flatMap(leavesOf)
    .flatMap((leaf) => ('value' in leaf && leaf.value ? [{ node: leaf.value, kind: leaf.kind }] : []));
  const wired = nodes.filter(({ node }) => model.values.get(node)?.kind === 'environment');
  return new Map(
    wired.map(({ node, kind }, index) => [node, names.of(level, wired.length > 1 ? `${kind} ${index + 1}` : kind)]),
  );
}

function setupCall(callee: string, signature: Signature, context: string): string {
  return `${signature.isAsync ? 'await ' : ''}${callee}${signature.isOptional ? '?.' : ''}(${signature.arity > 0 ? context : ''});`;
}

class Wiring {
  readonly file: SourceModule;
  readonly #model: AppModel;
  readonly #names: Names;
  readonly #body: Line[] = [];
  readonly #kept = ['context'];
  readonly #setUp = new Set<string>();

  constructor(model: AppModel, names: Names) {
    this.file = new SourceModule(model, names);
    this.#model = model;
    this.#names = names;
  }

  #value(node: YamlNode): string {
    return valueCode(this.#model.values.get(node) as Value, this.file);
  }

  #keep(name: string, code: string): void {
    this.#body.push(`const ${name} = ${code};`);
    this.#kept.push(name);
  }

  addConfigure(): void {
    const { config, steps, values } = this.#model;
    const all = [...values.values(), ...[...steps.values()].map(({ make }) => make?.options)];
    const required = new Set(
      all.flatMap(variablesIn).flatMap(({ variable, fallback }) => (fallback === undefined ? [variable] : [])),
    );
    this.file.addFunction({
      name: 'configure',
      doc: 'Checks the environment, and gives the settings under `server`.',
      isExported: true,
      parameters: [],
      returnType: this.file.use('type ServerOptions'),
      body: [
        ...(required.size === 0
          ? []
          : [`${this.file.use('env')}.require(${[...required].sort().map(quote).join(', ')});`]),
        `return ${config.server === undefined ? '{}' : this.#value(config.server)};`,
      ],
    });
  }

  #provide(what: Provision, instance: string, level: Level): string {
    if (what === 'openapi') return this.file.use('openApiDocument', './description');
    return what === 'name' ? quote(instance) : enclose('[', guardedPathsUnder(this.#model.config, level).map(quote));
  }

  /** Makes a step's instance, if it has one, and gives the expression for it. */
  #instantiate(step: Step, level: Level): string {
    const exported = step.make !== undefined || step.setup !== undefined ? this.file.useExport(step.source) : '';
    const instance = step.make === undefined ? exported : this.#names.instance(step);
    if (step.make !== undefined) {
      const { by, options, isAsync } = step.make;
      const prefix = (isAsync ? 'await ' : '') + (by === 'new' ? 'new ' : '');
      this.#keep(
        instance,
        `${prefix}${exported}(${options === undefined ? '' : valueCode(options, this.file, (what) => this.#provide(what, instance, level))})`,
      );
    }
    const call = step.setup && setupCall(`${instance}.setup`, step.setup, this.#names.context(level));
    if (call !== undefined && !this.#setUp.has(call)) {
      this.#setUp.add(call);
      this.#body.push(call);
    }
    return instance;
  }

  #runSetup(scope: Scope): void {
    const step = scope.setup && this.#model.steps.get(scope.setup);
    if (step === undefined) return;
    const context = this.#names.context(scope);
    if (scope.scope !== undefined) this.#keep(context, `new AppContext(${this.#names.context(scope.scope)})`);
    const callee = this.#instantiate(step, scope) || this.file.useExport(step.source);
    this.#body.push(setupCall(step.isObject ? `${callee}.handle` : callee, step.call, context));
  }

  addWire(): void {
    const { config, steps } = this.#model;
    const names = this.#names;
    if (config.jwt !== undefined) {
      this.#body.push(
        `context.setJwt(new ${this.file.use('JwtManager', 'feather-http/jwt')}(${this.#value(config.jwt)}));`,
      );
    }
    for (const scope of [config.root, ...config.scopes]) this.#runSetup(scope);

    const needingTokens = new Set<string>();
    for (const { reference, role, level } of listingsOf(config)) {
      const step = steps.get(reference) as Step;
      if (role !== 'setup') this.#instantiate(step, level);
      if (step.call.inputs.claims !== undefined) needingTokens.add(names.context(level));
    }
    for (const level of levelsOf(config)) {
      if (level.maxBody) {
        this.#keep(names.of(level, 'maxBody'), `${this.file.use('toBytes')}(${this.#value(level.maxBody)}, 'maxBody')`);
      }
      for (const [node, name] of wiredConditions(this.#model, names, level)) this.#keep(name, this.#value(node));
    }
    if (config.jwt === undefined && needingTokens.size > 0) {
      this.#body.push('// Claims are declared, so the server must not start without a JWT manager.');
      for (const context of needingTokens) this.#body.push(`${context}.jwt();`);
    }

    const hasChildContext = config.scopes.some(({ setup }) => setup !== undefined);
    this.file.addFunction({
      name: 'wire',
      doc: 'Runs each `setup`, then makes the middleware that takes options.',
      isExported: true,
      isAsync: true,
      parameters: [{ name: 'context', type: this.file.use(hasChildContext ? 'AppContext' : 'type AppContext') }],
      body: [...this.#body, `return ${enclose('{', this.#kept)};`],
    });
    this.file.addType({ name: 'Wired', type: 'Awaited<ReturnType<typeof wire>>', isExported: true });
  }
}

export function emitWiring(model: AppModel, names: Names): string {
  const wiring = new Wiring(model, names);
  wiring.addConfigure();
  wiring.addWire();
  return wiring.file.print('What happens once, at start-up.');
}
