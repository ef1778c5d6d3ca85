import { readFileSync } from 'node:fs';
import { context } from 'esbuild';
import type { Config } from '../model/config.js';
import { maySendFiles, withoutFileSending } from './file-sending.js';
import { bundleOptions } from './options.js';

/**
 * Writes the server as one file. What it needs shows only once it is bundled, so a server that sends no file is
 * bundled again without that code. The second pass reuses what the first has parsed.
 */
export async function bundle(config: Config, outfile: string, external: readonly string[]): Promise<void> {
  const options = bundleOptions(config, outfile, external);
  let sendsFiles = true;
  const plugins = [...(options.plugins ?? []), withoutFileSending(() => !sendsFiles)];
  const bundling = await context({ ...options, plugins, metafile: true });
  try {
    const { metafile } = await bundling.rebuild();
    sendsFiles = maySendFiles(readFileSync(outfile, 'utf8'), metafile, config.directory);
    if (!sendsFiles) await bundling.rebuild();
  } finally {
    await bundling.dispose();
  }
}
