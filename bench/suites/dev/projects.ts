// The typed API of the generation suite, and the saves that are timed on it. Fastify gets the same routes.
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { PEERS } from '../../support/paths.js';
import { scratchProject } from '../../support/scratch.js';
import { TYPED_ROUTES } from '../generate/typed-projects.js';

/** A save that shows in an answer. `mark` is a number that no earlier save has used. */
export interface Edit {
  readonly file: string;
  change(text: string, mark: number): string;
  path(mark: number): string;
  /** What only the new answer holds. */
  expected(mark: number): string;
}

export function save(project: string, { file, change }: Edit, mark: number): void {
  const before = readFileSync(join(project, file), 'utf8');
  const after = change(before, mark);
  if (after === before) throw new Error(`The edit does not change ${file}`);
  writeFileSync(join(project, file), after);
}

export const HANDLER_EDIT: Edit = {
  file: 'src/Thing7.ts',
  change: (text, mark) => text.replace(/\.\.\.stored, (title: '\w+', )?id:/, `...stored, title: 'v${mark}', id:`),
  path: () => '/Thing7/1',
  expected: (mark) => `"title":"v${mark}"`,
};

export const TYPE_EDIT: Edit = {
  file: 'src/Thing7.types.ts',
  change: (text, mark) => text.replace(/@maximum \d+/, `@maximum ${1000 + mark}`),
  path: () => '/Thing7?limit=999999',
  expected: (mark) => String(1000 + mark),
};

export const ROUTES_EDIT: Edit = {
  file: 'routes.yaml',
  change: (text, mark) => text.replace(/GET \/Thing9\w*:/, `GET /Thing9v${mark}:`),
  path: (mark) => `/Thing9v${mark}`,
  expected: () => '"title":"One"',
};

const plugin = (name: string): string => `
import type { FastifyInstance } from 'fastify';

const stored = { id: 1, title: 'One', state: 'live', tags: [], parts: [], createdAt: new Date() };
const object = (properties: object, required: string[]) => ({ type: 'object', properties, required });
const part = object({ code: { type: 'string', pattern: '^[A-Z]{3}$' }, weight: { type: 'number', minimum: 0 } }, ['code', 'weight']);
const fields = {
  title: { type: 'string', minLength: 1, maxLength: 100 },
  state: { type: 'string', enum: ['draft', 'live', 'retired'] },
  tags: { type: 'array', items: { type: 'string' } },
  parts: { type: 'array', items: part },
  dueAt: { type: 'string', format: 'date-time' },
  only${name}: { type: 'boolean' },
};
const body = object(fields, ['title', 'state', 'tags', 'parts']);
const item = object({ ...fields, id: { type: 'number' }, createdAt: fields.dueAt }, [...body.required, 'id', 'createdAt']);
const params = object({ id: { type: 'number' } }, ['id']);
const querystring = object({ search: { type: 'string' }, limit: { type: 'number', maximum: 100 } }, []);
const response = { 200: item };
type Input = { Params: { id: number }; Querystring: { limit?: number }; Body: object };

export default function routes(app: FastifyInstance): void {
  const list = { querystring, response: { 200: { type: 'array', items: item } } };
  app.get<Input>('/${name}', { schema: list }, (req) => [stored].slice(0, req.query.limit));
  app.post<Input>('/${name}', { schema: { body, response } }, (req) => ({ ...stored, ...req.body }));
  app.get<Input>('/${name}/:id', { schema: { params, response } }, (req) => ({ ...stored, id: req.params.id }));
  app.put<Input>('/${name}/:id', { schema: { params, body, response } }, (req) => ({ ...stored, ...req.body, id: req.params.id }));
  app.delete<Input>('/${name}/:id', { schema: { params, response } }, (req) => ({ ...stored, id: req.params.id }));
}
`;

/** Without schemas Fastify validates nothing, and has far less to do as it starts. */
export function fastifyProject(hasSchemas: boolean): string {
  const names = Array.from({ length: TYPED_ROUTES / 5 }, (_, index) => `Thing${index}`);
  const source = (name: string): string =>
    hasSchemas ? plugin(name) : plugin(name).replace(/\{ schema: (list|\{.*?\}) \}, /g, '');
  const server = `import Fastify from 'fastify';
${names.map((name) => `import ${name} from './src/${name}.js';`).join('\n')}

const app = Fastify();
for (const routes of [${names.join(', ')}]) routes(app);
console.log('Listening on ' + (await app.listen({ host: '127.0.0.1', port: Number(process.env.PORT) })));
`;
  const files = Object.fromEntries(names.map((name) => [`src/${name}.ts`, source(name)]));
  return scratchProject('dev-fastify', { ...files, 'server.ts': server }, { fastify: join(PEERS, 'fastify') });
}
