import { linkTestPackages } from './test-packages.js';

/** Makes Zod, Valibot and the others importable from a project. */
export function linkSchemaLibraries(directory) {
  linkTestPackages(directory, 'schema-libraries');
}
