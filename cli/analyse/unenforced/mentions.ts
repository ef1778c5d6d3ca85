import { ts } from 'ts-morph';
import { findAll, keyOf } from './syntax.js';
import type { Tracer } from './tracer.js';

/** Where a variable or a parameter is used within its own function, or its own file if it is in none. */
export function mentionsOf(declaration: ts.NamedDeclaration, tracer: Tracer): ts.Identifier[] {
  const scope = ts.findAncestor(declaration.parent, ts.isFunctionLike) ?? declaration.getSourceFile();
  const name = keyOf(declaration.name);
  return findAll(scope, ts.isIdentifier).filter(
    (node) => node.text === name && node !== declaration.name && tracer.declarationAt(node) === declaration,
  );
}
