import type { AppModel, Export, Step, Value } from '../model/app.js';
import type { Level, Route, Scope } from '../model/config.js';
import type { Segment } from '../model/pattern.js';
import { listingsOf } from '../model/references.js';
import { portablePath, sortedBy } from '../text.js';
import { camelCase, Identifiers, pascalCase } from './identifiers.js';

/** What generated code itself calls things. No module, route or instance may take these. */
const RESERVED =
  `app asError body claims configure contentTypeIs context env error flow holds hostIs openApiDocument params probing query
  readBody readClaims readMultipart readParams readQuery req res sending serializers socket upgrade toBytes topLevel validators wire
  withInputs`.split(/\s+/);

export function pathWords(segments: readonly Segment[]): string {
  const words = segments.map((segment) => {
    if (segment.kind === 'literal') return pascalCase(segment.text);
    if (segment.kind === 'wildcard') return pascalCase(segment.name) || 'Rest';
    const names = segment.parameters.map(({ name }) => pascalCase(name ?? 'Any'));
    return `By${names.join('And')}${pascalCase(...segment.literals)}`;
  });
  return words.join('');
}

/** `getUsersById` for `GET /users/:id`. */
export function operationName(methods: readonly string[], segments: readonly Segment[]): string {
  return camelCase(...methods.map((method) => method.toLowerCase())) + (pathWords(segments) || 'Root');
}

function exportsIn(value: Value | undefined): Export[] {
  if (value?.kind === 'export') return [value.source];
  if (value?.kind === 'list') return value.items.flatMap(exportsIn);
  return value?.kind === 'object' ? value.entries.flatMap(([, entry]) => exportsIn(entry)) : [];
}

/** The names that the generated files share. Each follows from its own thing, so one new route renames no other. */
export class Names {
  readonly #identifiers: Identifiers;
  readonly #modules = new Map<string, string>();
  readonly #levels = new Map<Level, string>();
  readonly #instances = new Map<Step, string>();
  readonly #derived = new Map<string, string>();

  constructor(model: AppModel) {
    const { config, steps } = model;
    const sources = [...steps.values()].flatMap((step) => [step.source, ...exportsIn(step.make?.options)]);
    this.#identifiers = new Identifiers([
      ...RESERVED,
      ...sources.flatMap(({ from, name }) => (from === 'built-in' ? [name] : [])),
    ]);

    const paths = new Map<string, string>();
    for (const { module, from } of sources) {
      if (from !== 'built-in' && !paths.has(module)) {
        paths.set(module, from === 'file' ? portablePath(config.directory, module) : module);
      }
    }
    for (const [module, path] of sortedBy(
      paths,
      ([, relative]) => `${String(relative.split('/').length).padStart(3)}${relative}`,
    )) {
      const parts = path.replace(/(\/index)?\.[cm]?[jt]sx?$/, '').split('/');
      const short = camelCase(parts.at(-1) ?? '') || 'imported';
      const folders = parts.slice(0, -1).filter((part) => !/^(src|\.+)$/.test(part));
      const qualified = folders.map((_, index) => camelCase(...folders.slice(-index - 1), short));
      this.#modules.set(module, this.#identifiers.claim(short, ...qualified, `${short}Module`));
    }

    this.#levels.set(config.root, 'global');
    for (const scope of config.scopes) {
      this.#claimLevel(scope, `${camelCase(pathWords(scope.segments)) || 'root'}Scope`);
    }
    for (const route of config.routes) this.#claimLevel(route, operationName(route.methods, route.segments));
    for (const route of config.notFound) {
      this.#claimLevel(route, camelCase(pathWords(route.scope.segments), 'notFound'));
    }
    for (const { reference, level } of listingsOf(config)) {
      const step = steps.get(reference);
      if (step?.make === undefined) continue;
      const what = step.source.name === 'default' ? this.module(step.source) : step.source.name;
      this.#instances.set(step, this.#identifiers.claim(this.#stem(level) + pascalCase(what)));
    }
  }

  #claimLevel(level: Scope | Route, wish: string): void {
    this.#levels.set(level, this.#identifiers.claim(wish));
  }

  #stem(level: Level): string {
    return this.level(level).replace(/Scope(\d*)$/, '$1');
  }

  /** The namespace that a module is imported as. */
  module({ module }: Export): string {
    return this.#modules.get(module) as string;
  }

  level(level: Level): string {
    return this.#levels.get(level) as string;
  }

  /** What a factory made. */
  instance(step: Step): string {
    return this.#instances.get(step) as string;
  }

  /** Something that belongs to a level, such as its context or its `maxBody`. */
  of(level: Level, what: string): string {
    const key = `${this.level(level)} ${what}`;
    const name = this.#derived.get(key) ?? this.#identifiers.claim(this.#stem(level) + pascalCase(what));
    this.#derived.set(key, name);
    return name;
  }

  /** The context that functions at a level are given: that of the nearest scope with `setup`. */
  context(level: Level): string {
    if (level.scope === undefined) return 'context';
    return 'setup' in level && level.setup !== undefined ? this.of(level, 'context') : this.context(level.scope);
  }
}
