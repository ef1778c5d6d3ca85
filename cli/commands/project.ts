import { existsSync } from 'node:fs';
import { resolve } from 'node:path';
import { Diagnostics } from '../diagnostics/diagnostics.js';
import { formatDiagnostics } from '../diagnostics/format.js';
import { portablePath, printable } from '../text.js';

export interface ProjectOptions {
  readonly config?: string;
}

export function configPathOf({ config }: ProjectOptions): string {
  return resolve(config ?? (!existsSync('routes.yaml') && existsSync('routes.yml') ? 'routes.yml' : 'routes.yaml'));
}

export function shownPath(path: string): string {
  return printable(portablePath(process.cwd(), path)) || '.';
}

/** Runs a command's work. Its diagnostics are printed, and with an error among them the exit status is 1. */
export async function reportingFaults(work: (diagnostics: Diagnostics) => void | Promise<void>): Promise<void> {
  const diagnostics = new Diagnostics();
  await work(diagnostics);
  if (diagnostics.all.length === 0) return;
  process.stderr.write(formatDiagnostics(diagnostics.all));
  if (diagnostics.hasErrors) process.exitCode = 1;
}
