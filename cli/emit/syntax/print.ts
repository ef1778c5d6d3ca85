import { CodeBlockWriter } from 'ts-morph';
import { formatAssigned } from './format-expressions.js';
import { formatStatement } from './format-statements.js';
import { INDENT_WIDTH, joined, type Layout, NEW_LINE, row, writeLayout } from './layout.js';
import type { Expression, Statement } from './nodes.js';
import { propertyKey } from './text.js';

function newWriter(): CodeBlockWriter {
  return new CodeBlockWriter({ indentNumberOfSpaces: INDENT_WIDTH, newLine: '\n' });
}

export function printLayout(layout: Layout): string {
  const writer = newWriter();
  writeLayout(writer, layout);
  return writer.toString();
}

function isShortConstant(statement: Statement | undefined): boolean {
  return statement?.kind === 'variable' && !statement.isExported && statement.doc === undefined;
}

/** A file's declarations, with a blank line between them. Private constants stand together. */
export function printDeclarations(declarations: Iterable<Statement>): string {
  const pieces: string[] = [];
  let previous: Statement | undefined;
  for (const declaration of declarations) {
    if (previous !== undefined) pieces.push(isShortConstant(previous) && isShortConstant(declaration) ? '\n' : '\n\n');
    pieces.push(printLayout(formatStatement(declaration)));
    previous = declaration;
  }
  return pieces.join('');
}

/** The lines between the braces of an object that a template holds. */
export function printEntries(entries: readonly (readonly [name: string, value: Expression])[]): string {
  const lines = entries.map(([name, value]) => row([propertyKey(name), formatAssigned(':', value), ',']));
  const writer = newWriter();
  writer.withIndentationLevel(1, () => writeLayout(writer, joined(lines, NEW_LINE)));
  return writer.toString();
}
