import { readFileSync } from 'node:fs';
import { resolve } from 'node:path';
import type { BuildFailure, Message } from 'esbuild';
import { type Diagnostics, type Position, startOf } from '../diagnostics/diagnostics.js';
import type { Config } from '../model/config.js';

function positionOf({ location }: Message, config: Config): Position {
  if (location === null || (location.namespace !== '' && location.namespace !== 'file')) return config.at;
  const path = resolve(config.directory, location.file);
  const text = readFileSync(path, 'utf8');
  const lineStart = text.split('\n', location.line - 1).reduce((offset, line) => offset + line.length + 1, 0);
  // esbuild counts columns in bytes.
  const start = lineStart + Buffer.from(location.lineText).subarray(0, location.column).toString().length;
  return { ...startOf(path, text), start, end: start + location.length };
}

/** Turns what esbuild threw into diagnostics. */
export function reportBundleFailure(error: unknown, config: Config, diagnostics: Diagnostics): void {
  const { errors } = error as Partial<BuildFailure>;
  if (errors === undefined) throw error;
  for (const message of errors) diagnostics.report('bundleFailed', positionOf(message, config), message.text);
}
