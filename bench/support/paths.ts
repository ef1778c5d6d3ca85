import { dirname, join } from 'node:path';

export const BENCH = dirname(import.meta.dirname);
export const ROOT = dirname(BENCH);
export const FEATHER_CLI = join(ROOT, 'dist/cli/main.js');
export const PEERS = join(BENCH, 'node_modules');

/** Bun's own package holds only an install script; the program is in the one for this platform. */
export const BUN = join(PEERS, `@oven/bun-linux-${process.arch === 'arm64' ? 'aarch64' : 'x64'}/bin/bun`);
