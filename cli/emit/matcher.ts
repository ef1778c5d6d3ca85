import { escapeSegment } from '../../runtime/core/target.js';
import { lineageOf, type Route } from '../model/config.js';
import {
  capturesOf,
  constraintExpression,
  formatPattern,
  isWholeSegment,
  type ParameterSegment,
  type Segment,
  shapeOf,
} from '../model/pattern.js';
import type { Candidate, TrieNode } from '../routing/trie.js';
import type { ChainContext } from './calls.js';
import { enclose, type Line, member, quote, regexLiteral, render, usedParameters, when } from './code.js';
import { camelCase, constantCase, Identifiers, pascalCase } from './identifiers.js';
import { type Case, literalSwitch } from './literal-switch.js';
import { pathWords } from './names.js';
import type { FunctionDeclaration } from './source-module.js';

const LOCALS = [
  'flow',
  'path',
  'start',
  'end',
  'last',
  'segment',
  'parts',
  'chains',
  'fits',
  'restOf',
  'segmentEnd',
  'splitSegment',
];

/** Where in the trie code is being written. */
interface Place {
  /** A method, or `notFound`. */
  readonly tree: string;
  readonly segments: readonly Segment[];
  /** The expression for each capture so far. */
  readonly captures: readonly string[];
}

function withoutStrings(code: string): string {
  return code.replace(/'(\\.|[^'\\])*'/g, '');
}

/** As `usedParameters`, but the key in `{ path: segment }` is no use of the variable `path`. */
function usedVariables(names: readonly string[], body: readonly Line[]): string[] {
  return usedParameters(names, [render(body).replace(/(?<=[{,] )[\w$]+: /g, '')]);
}

function either(tests: readonly string[]): string {
  if (tests.length <= 1) return tests[0] ?? 'false';
  return tests.map((test) => (withoutStrings(test).includes(' && ') ? `(${test})` : test)).join(' || ');
}

/** Puts an expression in parentheses if it would bind wrongly beside `&&`. */
function operand(test: string): string {
  return / \|\| | \? /.test(withoutStrings(test)) ? `(${test})` : test;
}

function hasChildren(node: TrieNode): boolean {
  return node.literals.length > 0 || node.parameters.length > 0;
}

/** Writes a function for each node of a trie that has more segments below it. Equal subtrees share one. */
export class MatcherWriter {
  readonly functions: FunctionDeclaration[] = [];
  readonly #context: ChainContext;
  readonly #identifiers = new Identifiers([...LOCALS, 'dispatch', 'dispatchNotFound']);
  readonly #constants = new Map<string, string>();
  readonly #signatures = new Map<string, number>();
  readonly #ids = new Map<TrieNode, number>();
  readonly #written = new Map<number, { name: string; needs: readonly number[] }>();

  constructor(context: ChainContext) {
    this.#context = context;
  }

  /** The call that matches a whole path against a trie. */
  rootCall(node: TrieNode, tree: string): string {
    return hasChildren(node) || node.rest.length > 0
      ? this.#call(node, { tree, segments: [], captures: [] }, '1')
      : 'false';
  }

  /** The same number for nodes that would be written alike. */
  #idOf(node: TrieNode): number {
    let id = this.#ids.get(node);
    if (id === undefined) {
      const routes = (candidates: readonly Candidate[]): unknown[] =>
        candidates.map(({ route, earlier }) => [this.#context.names.level(route), earlier && this.#idOf(earlier)]);
      const signature = JSON.stringify([
        routes(node.exact),
        routes(node.rest),
        node.literals.map((edge) => [edge.text, this.#idOf(edge.node)]),
        node.parameters.map((edge) => [shapeOf(edge.segment), this.#idOf(edge.node)]),
      ]);
      id = this.#signatures.get(signature) ?? this.#signatures.size;
      this.#signatures.set(signature, id);
      this.#ids.set(node, id);
    }
    return id;
  }

  #constant(value: string, ...words: string[]): string {
    let name = this.#constants.get(value);
    if (name === undefined) {
      name = this.#identifiers.claim(constantCase(...words));
      this.#constants.set(value, name);
      this.#context.file.addConstant({ name, value });
    }
    return name;
  }

  #accept(route: Route, captures: readonly string[]): string {
    const { names, file } = this.#context;
    const guards = lineageOf(route).flatMap((level) =>
      level.when.length > 0 ? [`${file.useSibling('chains', names.of(level, 'applies'))}(flow)`] : [],
    );
    const fields = capturesOf(route.segments).flatMap(({ name }, index) => {
      const code = captures[index];
      return name === undefined || code === undefined ? [] : [member(name, code)];
    });
    const target = file.useSibling('chains', names.level(route));
    return [...guards, `flow.accept(${target}${fields.length === 0 ? '' : `, { ${fields.join(', ')} }`})`].join(' && ');
  }

  #offers(candidates: readonly Candidate[], place: Place, restFrom?: string): string[] {
    // `notFound` is a wildcard in form only.
    const hasRest = restFrom !== undefined && place.tree !== 'notFound' && candidates.length > 0;
    const rest = hasRest ? [restFrom === '' ? "''" : `${this.#context.file.use('restOf')}(path, ${restFrom})`] : [];
    return candidates.flatMap(({ route, earlier }) => [
      ...(earlier === undefined ? [] : [this.rootCall(earlier, place.tree)]),
      this.#accept(route, [...place.captures, ...rest]),
    ]);
  }

  /** The test for all that can match once the current segment has led to a node. */
  #step(node: TrieNode, place: Place): string {
    const here = this.#offers(node.exact, place);
    if (!hasChildren(node)) {
      const rest = this.#offers(node.rest, place, 'end + 1');
      return either([...(here.length > 0 ? [`last && ${operand(either(here))}`] : []), ...rest]);
    }
    here.push(...this.#offers(node.rest, place, ''));
    const deeper = this.#call(node, place, 'end + 1');
    return here.length === 0 ? `!last && ${deeper}` : `last ? ${either(here)} : ${deeper}`;
  }

  #call(node: TrieNode, place: Place, start: string): string {
    const id = this.#idOf(node);
    const { name, needs } = this.#written.get(id) ?? this.#write(node, place);
    this.#written.set(id, { name, needs });
    const given = ['flow', 'path', start, ...place.captures];
    return `${name}(${needs.map((index) => given[index]).join(', ')})`;
  }

  /** Declares a function with those of the variables that its body uses, and says which they are. */
  #declare(
    index: number,
    declaration: Omit<FunctionDeclaration, 'parameters'>,
    variables: readonly string[],
  ): number[] {
    const { file } = this.#context;
    const used = usedVariables(variables, declaration.body);
    const needs = variables.flatMap((name, at) => (used.includes(name) ? [at] : []));
    const flow = `${file.use('type Flow')}<${file.use('type Wired', './wiring')}>`;
    const types = new Map([
      ['flow', flow],
      ['start', 'number'],
      ['end', 'number'],
      ['last', 'boolean'],
    ]);
    const parameters = needs
      .map((at) => variables[at] as string)
      .map((name) => ({ name, type: types.get(name) ?? 'string' }));
    this.functions[index] = { ...declaration, parameters, returnType: 'boolean' };
    return needs;
  }

  #write(node: TrieNode, outer: Place): { name: string; needs: number[] } {
    const name = this.#identifiers.claim(
      `match${pascalCase(outer.tree === 'notFound' ? outer.tree : outer.tree.toLowerCase())}${pathWords(outer.segments)}`,
    );
    // Its place is kept, so that a function stands above those that it calls.
    const index = this.functions.length++;
    const locals = new Identifiers(LOCALS);
    const captures = capturesOf(outer.segments).map((capture) =>
      locals.claim(camelCase(capture.name ?? '').replace(/^match(?=[A-Z])/, 'the'), 'value'),
    );
    const place = { ...outer, captures };
    const below = (segment: Segment, ...more: string[]): Place => ({
      ...place,
      segments: [...place.segments, segment],
      captures: [...captures, ...more],
    });

    const rest = this.#offers(node.rest, place, 'start');
    const isOnlyChoice = node.parameters.length === 0 && rest.length === 0;
    const attempt = (test: string): Line[] => (isOnlyChoice ? [`return ${test};`] : when(test, ['return true;']));
    const steps = node.literals.map(({ text, node: child }) => ({
      text: escapeSegment(text),
      test: this.#step(child, below({ kind: 'literal', text })),
    }));
    const cases = steps.map(({ text, test }) => ({ text, body: attempt(test) }));
    const extract = (group: readonly Case[]): Line[] => {
      const part = this.#identifiers.claim(`${name}From${pascalCase(group[0]?.text ?? '')}`);
      const at = this.functions.length++;
      const variables = ['flow', 'path', 'segment', 'end', 'last', ...captures];
      const needs = this.#declare(
        at,
        { name: part, body: [...literalSwitch(group, extract), 'return false;'] },
        variables,
      );
      return attempt(`${part}(${needs.map((need) => variables[need]).join(', ')})`);
    };

    const lines: Line[] = cases.length > 1 ? literalSwitch(cases, extract) : [];
    const tests =
      steps.length === 1 ? steps.map(({ text, test }) => `segment === ${quote(text)} && ${operand(test)}`) : [];
    const flush = (): unknown => lines.push(...tests.splice(0).flatMap((test) => when(test, ['return true;'])));
    for (const { segment, node: child } of node.parameters) {
      if (isWholeSegment(segment)) {
        tests.push(`${this.#wholeSegmentTest(segment)} && ${operand(this.#step(child, below(segment, 'segment')))}`);
      } else {
        flush();
        lines.push(...this.#partsAttempt(segment, locals, (...parts) => this.#step(child, below(segment, ...parts))));
      }
    }
    const final = rest.length > 0 ? either(rest) : (tests.pop() ?? 'false');
    flush();
    lines.push(`return ${final};`);

    const read = hasChildren(node)
      ? [`const end = ${this.#context.file.use('segmentEnd')}(path, start);`, 'const segment = path.slice(start, end);']
      : [];
    if (usedVariables(['last'], lines).length > 0) read.push('const last = end === path.length;');
    const doc = `${outer.tree} ${formatPattern(outer.segments).replace(/\/?$/, '/')}...`;
    return {
      name,
      needs: this.#declare(index, { name, doc, body: [...read, ...lines] }, ['flow', 'path', 'start', ...captures]),
    };
  }

  #constraintTest(text: string, name: string | undefined, constraint: string): string {
    const expression = this.#constant(regexLiteral(constraintExpression(constraint)), name ?? '', 'pattern');
    return `${this.#context.file.use('fits')}(${text}, ${expression})`;
  }

  #wholeSegmentTest({ parameters: [parameter] }: ParameterSegment): string {
    return parameter?.constraint === undefined
      ? "segment !== ''"
      : this.#constraintTest('segment', parameter.name, parameter.constraint);
  }

  #partsAttempt(segment: ParameterSegment, locals: Identifiers, step: (...parts: string[]) => string): Line[] {
    const { literals, parameters } = segment;
    const words = parameters.map(({ name }) => name ?? '');
    const around = this.#constant(enclose('[', literals.map(quote)), 'around', ...words);
    const list = locals.claim(camelCase(...words, 'parts'));
    const parts = words.map((word) => locals.claim(camelCase(word), 'part'));
    const constraints = parameters.flatMap(({ name, constraint }, index) =>
      constraint === undefined ? [] : [this.#constraintTest(parts[index] as string, name, constraint)],
    );
    const test = step(...parts);
    const attempt = when(constraints.length === 0 ? test : [...constraints, operand(test)].join(' && '), [
      'return true;',
    ]);
    const bound = usedVariables(parts, attempt).map((part) => (parts.includes(part) ? `${part} = ''` : ''));
    return [
      `const ${list} = ${this.#context.file.use('splitSegment')}(segment, ${around});`,
      `if (${list} !== undefined) {`,
      [...(bound.length > 0 ? [`const [${bound.join(', ')}] = ${list};`] : []), ...attempt],
      '}',
    ];
  }
}
