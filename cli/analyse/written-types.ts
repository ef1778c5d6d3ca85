import { ts } from 'ts-morph';
import { docCommentOf } from './doc-comment.js';
import { isChecked } from './tags.js';

/** What was written for each type parameter in force. */
export type Scope = ReadonlyMap<ts.Symbol, Written>;

/** A type as it stands in the source. */
export interface Written {
  readonly node: ts.TypeNode;
  readonly scope: Scope;
}

export type Reference = ts.TypeReferenceNode | ts.ExpressionWithTypeArguments | ts.ImportTypeNode;

export const NO_SCOPE: Scope = new Map();

export function writtenAs(node: ts.TypeNode | undefined, scope = NO_SCOPE): Written | undefined {
  return node && { node, scope };
}

export function isReference(node: ts.Node): node is Reference {
  return ts.isTypeReferenceNode(node) || ts.isExpressionWithTypeArguments(node) || ts.isImportTypeNode(node);
}

export function isWrapper(node: ts.Node): node is ts.TypeNode & { type: ts.TypeNode } {
  return (
    ts.isParenthesizedTypeNode(node) ||
    ts.isNamedTupleMember(node) ||
    ts.isOptionalTypeNode(node) ||
    ts.isRestTypeNode(node) ||
    (ts.isTypeOperatorNode(node) && node.operator === ts.SyntaxKind.ReadonlyKeyword)
  );
}

export function isArrayReference(node: ts.Node): node is ts.TypeReferenceNode {
  return ts.isTypeReferenceNode(node) && /^(Readonly)?Array$/.test(node.typeName.getText());
}

/** Whether it is a union or a list whose parts stand in plain sight, rather than a computed type. */
export function isSpeltOut(written: Written | undefined): boolean {
  const forms = [ts.isUnionTypeNode, ts.isArrayTypeNode, ts.isTupleTypeNode, isArrayReference];
  return written !== undefined && forms.some((isForm) => isForm(written.node));
}

export function hasTags(node: ts.Node): boolean {
  // A comment in front of `string[]` is about the array, not about the `string` that starts at the same place.
  if (ts.isTypeNode(node) && ts.isTypeNode(node.parent) && node.parent.pos === node.pos) return false;
  return docCommentOf(node).tags.some(isChecked);
}

/** The types written directly inside one. */
export function partsOf({ node, scope }: Written): Written[] {
  const parts: Written[] = [];
  const visit = (child: ts.Node): void => {
    if (ts.isTypeNode(child)) parts.push({ node: child, scope });
    else ts.forEachChild(child, visit);
  };
  // Neither the keys of a type nor the arguments of a function have its values.
  const holdsNone = ts.isFunctionLike(node) || (ts.isTypeOperatorNode(node) && !isWrapper(node));
  if (!holdsNone) ts.forEachChild(node, visit);
  return parts;
}
