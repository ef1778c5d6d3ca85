import { ts } from 'ts-morph';

/**
 * What the place where a type is written adds to the checker's view of it. Structure always comes from the checker,
 * but it forgets an alias of a primitive, with the tags on it, and the name given to a computed type.
 */
export interface Hint {
  /** The aliases that lead to the type, outermost first. */
  readonly aliases: readonly ts.TypeAliasDeclaration[];
  /** What the last of them stands for. */
  readonly node: ts.TypeNode | undefined;
}

export const NO_HINT: Hint = { aliases: [], node: undefined };

function aliasNamedBy(node: ts.TypeNode, checker: ts.TypeChecker): ts.TypeAliasDeclaration | undefined {
  if (!ts.isTypeReferenceNode(node) || node.typeArguments !== undefined) return undefined;
  let symbol = checker.getSymbolAtLocation(node.typeName);
  if (symbol !== undefined && symbol.flags & ts.SymbolFlags.Alias) symbol = checker.getAliasedSymbol(symbol);
  return symbol?.declarations?.find(ts.isTypeAliasDeclaration);
}

export function hintOf(written: ts.TypeNode | undefined, checker: ts.TypeChecker): Hint {
  const aliases: ts.TypeAliasDeclaration[] = [];
  let node = written;
  while (node !== undefined) {
    const alias = aliasNamedBy(node, checker);
    if (alias !== undefined && !aliases.includes(alias)) {
      aliases.push(alias);
      node = alias.type;
    } else if (
      ts.isParenthesizedTypeNode(node) ||
      ts.isNamedTupleMember(node) ||
      ts.isOptionalTypeNode(node) ||
      ts.isRestTypeNode(node)
    ) {
      node = node.type;
    } else if (ts.isTypeOperatorNode(node) && node.operator === ts.SyntaxKind.ReadonlyKeyword) {
      node = node.type;
    } else {
      break;
    }
  }
  return { aliases, node };
}

/** Where the items of an array, or the values of a record, are written. */
export function itemNode({ node }: Hint): ts.TypeNode | undefined {
  if (node === undefined) return undefined;
  if (ts.isArrayTypeNode(node)) return node.elementType;
  const isContainer = ts.isTypeReferenceNode(node) && /^((Readonly)?Array|Record)$/.test(node.typeName.getText());
  return isContainer ? node.typeArguments?.at(-1) : undefined;
}

/** The branches of a written union that stand for a type. Two aliases of `string` are one type to the checker. */
export function branchNodes({ node }: Hint, type: ts.Type, checker: ts.TypeChecker): ts.TypeNode[] {
  if (node === undefined || !ts.isUnionTypeNode(node)) return [];
  return node.types.filter((branch) => {
    const branchType = checker.getTypeFromTypeNode(branch);
    return (
      branchType === type ||
      checker.getNonNullableType(branchType) === type ||
      (branchType.isUnion() && branchType.types.includes(type))
    );
  });
}
