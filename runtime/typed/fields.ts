import type { Fields } from './text.js';

/** A property that the object has itself, for names such as `constructor` that every object inherits. */
export function own(fields: Fields, name: string): unknown {
  return Object.hasOwn(fields, name) ? fields[name] : undefined;
}

/** The keys that an index signature covers. */
export function otherKeys(fields: Fields, declared: readonly string[] = [], pattern?: RegExp): string[] {
  return Object.keys(fields).filter(
    (key) => key !== '__proto__' && !declared.includes(key) && (pattern?.test(key) ?? true),
  );
}
