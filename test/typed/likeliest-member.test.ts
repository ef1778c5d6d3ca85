import t from 'tap';
import { checkEchoes, echoFiles, serveFiles } from './support.js';

const TYPES = {
  deeper: '{ a: number; b: number; c: { x: number } } | { a: number; c: { x: number; y: number; z: number } }',
  objecting: '{ a: number; b: number; c: number } | { a: number; limit: number; c: number } | { a: number }',
  defaulted: '{ a: number; /** @default 1 */ n: number } | { a: number; b: number }',
};

t.test('trying first the member that declares most keys changes no verdict', async (t) => {
  const { port } = await serveFiles(t, echoFiles('', TYPES));
  await checkEchoes(t, port, [
    ['deeper', { a: 1, b: 2, c: { x: 1 } }],
    ['deeper', { a: 1, b: 2, c: { x: 1, y: 2, z: 3 } }, { a: 1, c: { x: 1, y: 2, z: 3 } }],
    ['deeper', { a: 1, b: 'two', c: { x: 1, y: 2, z: 3 } }, { a: 1, c: { x: 1, y: 2, z: 3 } }],
    ['objecting', { a: 1, b: 2, c: 3, limit: '10' }, 'limit: must be a number'],
    ['defaulted', { a: 1, b: 2 }],
  ]);
});
