import type { SchemaSource } from '../model/app.js';

export interface Question {
  readonly directory: string;
  readonly output: string;
  /** An empty folder, for the bundle and the report. */
  readonly scratch: string;
  readonly schemas: readonly SchemaSource[];
}

export type Finding =
  | { readonly kind: 'given'; readonly schema: Record<string, unknown> }
  /** The schema has no JSON Schema to give. */
  | { readonly kind: 'refused'; readonly reason: string; readonly remedy?: string }
  /** Its module cannot be loaded. */
  | { readonly kind: 'failed'; readonly reason: string };

/** Written again after each schema, so that it shows how far a process came that hangs or exits. */
export interface Report {
  readonly files: readonly string[];
  readonly findings: readonly Finding[];
}

export const REPORT_FILE = 'report.json';
