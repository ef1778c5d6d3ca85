import { Project, type ts } from 'ts-morph';
import type { Diagnostics } from '../diagnostics/diagnostics.js';
import { type ProjectSettings, readSettings } from './tsconfig.js';

/** The user's source files, as TypeScript sees them. */
export class Workspace {
  readonly settings: ProjectSettings;
  readonly #project: Project;

  constructor(directory: string, diagnostics: Diagnostics) {
    this.settings = readSettings(directory, diagnostics);
    this.#project = new Project({ compilerOptions: this.settings.options, skipFileDependencyResolution: true });
  }

  /** The program of these files and all that they import. Adding a file later would reset the checker. */
  load(files: Iterable<string>): ts.Program {
    for (const file of [...this.settings.ambientFiles, ...files]) this.#project.addSourceFileAtPath(file);
    return this.#project.getProgram().compilerObject;
  }
}
