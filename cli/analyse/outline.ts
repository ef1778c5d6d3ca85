import { ts } from 'ts-morph';
import { seenIn } from './documentation.js';
import { responseOf } from './response-calls.js';

/** A body matters if it loads a module, with that module's global types, or declares what a type may be hiding. */
const MATTERS = /\b(import|require)\b|\b(Request|Response)</;

/**
 * A file's text without the bodies of functions that declare their return type. No type depends on those. What
 * they answer with is kept, as it goes into the description of the API.
 */
function outlineOf(file: ts.SourceFile): string {
  let outline = '';
  let from = 0;
  const visit = (node: ts.Node): void => {
    const body = ts.isFunctionLike(node) && node.type !== undefined && 'body' in node ? node.body : undefined;
    // Paths through a function that takes a response lead through its closures.
    if (body === undefined && ts.isFunctionLike(node) && responseOf(node)) outline += JSON.stringify(seenIn(node));
    if (body === undefined || MATTERS.test(file.text.slice(body.pos, body.end))) {
      ts.forEachChild(node, visit);
      return;
    }
    outline += `${file.text.slice(from, body.pos)}${JSON.stringify(seenIn(node))}`;
    from = body.end;
  };
  visit(file);
  return outline + file.text.slice(from);
}

/** Whether a TypeScript file's new text parses, and declares what the old did. */
export function hasSameOutline(before: ts.SourceFile, text: string): boolean {
  // In JavaScript, an assignment in a body can declare a member.
  if (!/\.[cm]?tsx?$/.test(before.fileName)) return false;
  const after = ts.createSourceFile(before.fileName, text, ts.ScriptTarget.ESNext, true);
  const { parseDiagnostics } = after as { parseDiagnostics?: readonly unknown[] };
  return parseDiagnostics?.length === 0 && outlineOf(after) === outlineOf(before);
}
