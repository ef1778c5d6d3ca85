import { ts } from 'ts-morph';
import type { NameWord, Pin } from '../model/naming.js';
import type { Definition } from '../model/types.js';
import { docCommentOf } from './doc-comment.js';
import { isThirdParty, positionOf } from './positions.js';
import { type Word, wordsOf } from './type-names.js';

/** The type behind a definition that has a name, and the declaration that gives the name. */
interface NameSource {
  readonly type: ts.Type;
  readonly declaration: ts.Declaration;
}

/** The project's `@name` tags. Those of a package were written for other tools, and the user could not mend them. */
function findPins(program: ts.Program): Map<ts.Node | ts.Type, Pin[]> {
  const checker = program.getTypeChecker();
  const found = new Map<ts.Node | ts.Type, Pin[]>();
  const visit = (node: ts.Node): void => {
    ts.forEachChild(node, visit);
    const isAlias = ts.isTypeAliasDeclaration(node);
    if (!(isAlias || ts.isInterfaceDeclaration(node) || ts.isClassDeclaration(node) || ts.isEnumDeclaration(node)))
      return;
    const tags = docCommentOf(node).tags.filter(({ name }) => name === 'name');
    if (tags.length === 0) return;
    const type = checker.getTypeAtLocation(node);
    const first = (node.name && checker.getSymbolAtLocation(node.name)?.declarations?.[0]) ?? node;
    // An alias of a type that has a name is that very type, so this is how to name one from a package.
    const named = isAlias && !node.typeParameters ? wordsOf(type, checker)?.[0]?.declaration : undefined;
    const key = named === undefined || named === first ? first : type;
    found.set(key, [...(found.get(key) ?? []), ...tags.map(({ argument, at }) => ({ name: argument, at }))]);
  };
  for (const file of program.getSourceFiles()) {
    if (!isThirdParty(file) && file.text.includes('@name')) visit(file);
  }
  return found;
}

/** Tells each named definition where its name comes from, and what `@name` makes of it. */
export function addNamings(sources: ReadonlyMap<Definition, NameSource>, program: ts.Program): void {
  const pins = findPins(program);
  const pinsOf = (key: ts.Node | ts.Type | undefined): Pin[] => (key && pins.get(key)) ?? [];
  const pinned = ({ text, type, declaration }: Word): NameWord => ({
    text,
    pins: [...pinsOf(declaration), ...pinsOf(type)],
  });
  for (const [definition, { type, declaration }] of sources) {
    const { name = '' } = definition;
    const [stem = { text: name, declaration }, ...rest] = wordsOf(type, program.getTypeChecker()) ?? [];
    const ending = name.slice(stem.text.length);
    // Where tags are involved, the arguments are named as they are written.
    const others = rest.map(({ text }) => text).join('') === ending ? rest : [{ text: ending }];
    const isNamedWhole = rest.length > 0 && pins.has(type);
    const words = isNamedWhole ? [pinned({ text: name, type })] : [stem, ...others].map(pinned);
    definition.naming = { at: positionOf(declaration), words };
  }
}
