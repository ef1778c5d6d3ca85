import { appendFileSync, existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { type Diagnostics, startOf } from '../diagnostics/diagnostics.js';
import { renderTemplate } from '../emit/templates.js';
import { completePackageJson, newPackageJson, type PackageJson } from './package-json.js';

const SAMPLES = ['hello.ts', 'notes.ts', 'setup.ts'];

/** Adds to a folder what a Feather project needs, and notes each thing done. Nothing that is there is lost. */
export class Scaffold {
  readonly done: string[] = [];
  readonly #directory: string;
  readonly #diagnostics: Diagnostics;

  constructor(directory: string, diagnostics: Diagnostics) {
    this.#directory = directory;
    this.#diagnostics = diagnostics;
  }

  #has(name: string): boolean {
    return existsSync(join(this.#directory, name));
  }

  #read(name: string): string {
    return readFileSync(join(this.#directory, name), 'utf8');
  }

  /** Says whether it made the file. */
  #create(name: string, text: string): boolean {
    const path = join(this.#directory, name);
    if (this.#has(name)) {
      this.done.push(`kept     ${name}`);
      return false;
    }
    mkdirSync(dirname(path), { recursive: true });
    writeFileSync(path, text, { flag: 'wx' });
    this.done.push(`created  ${name}`);
    return true;
  }

  #ignore(name: string, entries: readonly string[]): void {
    const text = this.#has(name) ? this.#read(name) : undefined;
    const bare = (entry: string): string => entry.trim().replace(/^\/|\/$/g, '');
    const missing = entries.filter((entry) => !text?.split('\n').some((line) => bare(line) === bare(entry)));
    if (text === undefined || missing.length === 0) {
      this.#create(name, `${entries.join('\n')}\n`);
      return;
    }
    const newline = text.includes('\r\n') ? '\r\n' : '\n';
    const lead = text === '' || text.endsWith('\n') ? '' : newline;
    appendFileSync(join(this.#directory, name), lead + missing.join(newline) + newline);
    this.done.push(`added    ${missing.join(', ')} to ${name}`);
  }

  #packageJson(hasTest: boolean): void {
    const path = join(this.#directory, 'package.json');
    const text = this.#has('package.json') ? this.#read('package.json') : undefined;
    let content: PackageJson;
    try {
      content = text === undefined ? newPackageJson(this.#directory) : JSON.parse(text.replace(/^\ufeff/, ''));
    } catch {
      const remedy = 'Mend it, then run "feather init" again.';
      this.#diagnostics.report('unreadableFile', startOf(path, text), 'package.json is not valid JSON', { remedy });
      return;
    }
    const added = completePackageJson(content, this.#directory, hasTest);
    const json = `${JSON.stringify(content, null, /^[ \t]+/m.exec(text ?? '')?.[0] ?? 2)}\n`;
    if (text === undefined || added.length === 0) {
      this.#create('package.json', json);
      return;
    }
    writeFileSync(path, text.includes('\r\n') ? json.replaceAll('\n', '\r\n') : json);
    this.done.push(`added    ${added.join(', ')} to package.json`);
  }

  /** The first folder in which none of the samples' names is taken. */
  #freeSourceFolder(): string {
    for (let attempt = 0; ; attempt++) {
      const folder = attempt === 0 ? 'src' : `src/api${attempt === 1 ? '' : attempt}`;
      if (!SAMPLES.some((name) => this.#has(`${folder}/${name}`))) return folder;
    }
  }

  /** Says whether it started a new route table. */
  write(): boolean {
    const existing = ['routes.yaml', 'routes.yml'].find((name) => this.#has(name));
    const source = this.#freeSourceFolder();
    const isNew = this.#create(existing ?? 'routes.yaml', renderTemplate('init/routes.yaml', { source }));
    for (const name of isNew ? SAMPLES : []) this.#create(`${source}/${name}`, renderTemplate(`init/${name}`, {}));
    const hasTest = isNew && this.#create('test/api.test.ts', renderTemplate('init/api.test.ts', {}));
    this.#create('tsconfig.json', renderTemplate('init/tsconfig.json', {}));
    this.#packageJson(hasTest);
    this.#ignore('.gitignore', ['node_modules/', 'dist/', '.env']);
    return isNew;
  }
}
