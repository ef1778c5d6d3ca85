import { readdirSync, readFileSync } from 'node:fs';
import { join, posix, sep } from 'node:path';
import ts from 'typescript';
import { ROOT } from './project.js';

/** The TypeScript files under a folder, by their paths from the checkout's root. */
export function sourcesIn(folder) {
  return readdirSync(join(ROOT, folder), { recursive: true, encoding: 'utf8' })
    .filter((file) => file.endsWith('.ts'))
    .map((file) => posix.join(folder, file.replaceAll(sep, '/')));
}

/** The module that a node names, if it is an import, a re-export, an `import()` or a load by call. */
function specifierOf(node) {
  if (ts.isImportDeclaration(node) || ts.isExportDeclaration(node)) return node.moduleSpecifier;
  if (ts.isImportTypeNode(node) && ts.isLiteralTypeNode(node.argument)) return node.argument.literal;
  const isLoad = ts.isCallExpression(node) && /^(import|process\.getBuiltinModule)$/.test(node.expression.getText());
  return isLoad ? node.arguments[0] : undefined;
}

function importsOf(file) {
  const found = [];
  const visit = (node) => {
    const specifier = specifierOf(node);
    if (specifier !== undefined && ts.isStringLiteralLike(specifier)) {
      const { text } = specifier;
      const isFile = text.startsWith('.');
      const target = isFile ? posix.join(posix.dirname(file), text).replace(/\.js$/, '.ts') : text;
      found.push({ file, target, isFile, isTypeOnly: node.importClause?.isTypeOnly === true });
    }
    ts.forEachChild(node, visit);
  };
  visit(ts.createSourceFile(file, readFileSync(join(ROOT, file), 'utf8'), ts.ScriptTarget.Latest, true));
  return found;
}

/** Every import under a folder, of types too. A `target` is a source file's path, or a package's name. */
export function importsIn(folder) {
  return sourcesIn(folder).flatMap(importsOf);
}
