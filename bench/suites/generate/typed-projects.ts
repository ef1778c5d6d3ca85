// One typed API written twice, for Feather and for tsoa. The files of types are the same, byte for byte.
import { join } from 'node:path';
import { PEERS } from '../../support/paths.js';
import { scratchProject } from '../../support/scratch.js';

const RESOURCES = Array.from({ length: 40 }, (_, index) => `Thing${index}`);

export const TYPED_ROUTES = RESOURCES.length * 5;

const types = (name: string): string => `
export interface ${name}Part {
  /** @pattern ^[A-Z]{3}$ */
  code: string;
  /** @minimum 0 */
  weight: number;
}

export interface New${name} {
  /**
   * @minLength 1
   * @maxLength 100
   */
  title: string;
  state: 'draft' | 'live' | 'retired';
  tags: string[];
  parts: ${name}Part[];
  dueAt?: Date;
  only${name}?: boolean;
}

export interface ${name} extends New${name} {
  id: number;
  createdAt: Date;
}

export interface ${name}Query {
  search?: string;
  /** @maximum 100 */
  limit?: number;
}

export const stored: ${name} = { id: 1, title: 'One', state: 'live', tags: [], parts: [], createdAt: new Date() };
`;

const importTypes = (name: string): string =>
  `import { type New${name}, type ${name}, type ${name}Query, stored } from './${name}.types.js';`;

const handlers = (name: string): string => `
import type { Outcome, Request, Response } from 'feather-http';
${importTypes(name)}

export function list(req: Request<{ query: ${name}Query }>, res: Response<${name}[]>): Outcome {
  return res.finishJson([stored].slice(0, req.query.limit));
}
export function create(req: Request<{ body: New${name} }>, res: Response<${name}>): Outcome {
  return res.finishJson({ ...stored, ...req.body });
}
export function show(req: Request<{ params: { id: number } }>, res: Response<${name}>): Outcome {
  return res.finishJson({ ...stored, id: req.params.id });
}
export function replace(req: Request<{ params: { id: number }; body: New${name} }>, res: Response<${name}>): Outcome {
  return res.finishJson({ ...stored, ...req.body, id: req.params.id });
}
export function remove(req: Request<{ params: { id: number } }>, res: Response<${name}>): Outcome {
  return res.finishJson({ ...stored, id: req.params.id });
}
`;

const routes = (name: string): string => `
  GET /${name}: ./src/${name}#list
  POST /${name}: ./src/${name}#create
  GET /${name}/:id: ./src/${name}#show
  PUT /${name}/:id: ./src/${name}#replace
  DELETE /${name}/:id: ./src/${name}#remove`;

const controller = (name: string): string => `
import { Body, Delete, Get, Path, Post, Put, Queries, Route } from 'tsoa';
${importTypes(name)}

@Route('${name}')
export class ${name}Controller {
  @Get() list${name}(@Queries() query: ${name}Query): ${name}[] {
    return [stored].slice(0, query.limit);
  }
  @Post() create${name}(@Body() body: New${name}): ${name} {
    return { ...stored, ...body };
  }
  @Get('{id}') show${name}(@Path() id: number): ${name} {
    return { ...stored, id };
  }
  @Put('{id}') replace${name}(@Path() id: number, @Body() body: New${name}): ${name} {
    return { ...stored, ...body, id };
  }
  @Delete('{id}') remove${name}(@Path() id: number): ${name} {
    return { ...stored, id };
  }
}
`;

function forEachResource(suffix: string, write: (name: string) => string): Record<string, string> {
  return Object.fromEntries(RESOURCES.map((name) => [`src/${name}${suffix}`, write(name)]));
}

export function typedFeatherProject(): string {
  return scratchProject('typed-feather', {
    'routes.yaml': `routes:${RESOURCES.map(routes).join('')}\n`,
    ...forEachResource('.types.ts', types),
    ...forEachResource('.ts', handlers),
  });
}

export function typedTsoaProject(): string {
  const config = {
    entryFile: 'src/Thing0.controller.ts',
    controllerPathGlobs: ['src/*.controller.ts'],
    noImplicitAdditionalProperties: 'silently-remove-extras',
    spec: { outputDirectory: 'generated', specVersion: 3, specFileBaseName: 'openapi' },
    routes: { routesDir: 'generated' },
    // Without `types`, it would read every @types package in reach.
    compilerOptions: { experimentalDecorators: true, skipLibCheck: true, types: ['node'] },
  };
  const files = {
    'tsoa.json': JSON.stringify(config),
    ...forEachResource('.types.ts', types),
    ...forEachResource('.controller.ts', controller),
  };
  return scratchProject('typed-tsoa', files, { tsoa: join(PEERS, 'tsoa') });
}
