import type { Name, Node, Parameter } from './nodes.js';

function childrenOf(node: Node): readonly (Node | string | undefined)[] {
  switch (node.kind) {
    case 'name':
    case 'token':
    case 'prose':
    case 'comment':
      return [];
    case 'template':
      return node.parts;
    case 'member':
      return [node.object];
    case 'element':
      return [node.object, node.index];
    case 'call':
      return [node.callee, ...node.given];
    case 'prefix':
      return [node.operand];
    case 'binary':
      return node.operands;
    case 'conditional':
      return [node.test, node.yes, node.no];
    case 'cast':
    case 'variable':
      return [node.value, node.type];
    case 'array':
      return node.items;
    case 'object':
    case 'combined':
    case 'objectType':
      return node.members;
    case 'arrow':
      return [node.result];
    case 'field':
    case 'evaluate':
    case 'return':
      return [node.value];
    case 'method':
    case 'function':
      return [...node.parameters.flatMap(({ type, initial }) => [type, initial]), node.returns, ...node.body];
    case 'generic':
      return [node.base, ...node.given];
    case 'typeQuery':
      return [node.of];
    case 'arrayType':
      return [node.item];
    case 'tupleType':
      return [...node.items, node.rest];
    case 'typeMember':
    case 'alias':
    case 'interface':
      return [node.type];
    case 'if':
      return [...node.branches.flatMap(({ test, body }) => [test, ...body]), ...(node.otherwise ?? [])];
    case 'forOf':
    case 'forIndex':
      return [node.list, ...node.body];
    case 'switch':
      return [node.subject, ...node.arms.flatMap(({ labels, body }) => [...labels, ...body])];
  }
}

/** Calls a function with every use of a name in some code. */
export function forEachName(nodes: readonly (Node | string | undefined)[], visit: (name: Name) => void): void {
  for (const node of nodes) {
    if (typeof node !== 'object') continue;
    if (node.kind === 'name') visit(node);
    else forEachName(childrenOf(node), visit);
  }
}

export function namesIn(nodes: readonly Node[]): Set<string> {
  const names = new Set<string>();
  forEachName(nodes, ({ name }) => names.add(name));
  return names;
}

/** The parameters that a body needs, for a caller that passes them all, in a form that `noUnusedParameters` allows. */
export function usedParameters(
  parameters: readonly (Parameter & { readonly name: string })[],
  body: readonly Node[],
): Parameter[] {
  const used = namesIn(body);
  return parameters
    .slice(0, parameters.findLastIndex(({ name }) => used.has(name)) + 1)
    .map((parameter) => (used.has(parameter.name) ? parameter : { ...parameter, name: `_${parameter.name}` }));
}
