import { StartupError } from '../core/errors.js';
import type { App } from './app.js';
import type { ServerOptions } from './options.js';

/** Runs an app as the whole process. A start that fails is reported, with exit status 1. */
export function serve(createApp: () => Promise<App>, _serverOptions: () => ServerOptions): void {
  const run = async (): Promise<void> => {
    const app = await createApp();
    // A body that was asked for and never awaited rejects at a client's will.
    process.on('unhandledRejection', (err) => app.context.log.error({ err }, 'A promise was rejected and not handled'));
    for (const { url } of await app.listen()) console.log(`Listening on ${url}`);
  };
  run().catch((error: unknown) => {
    console.error(error instanceof StartupError ? `Cannot start: ${error.message}` : error);
    process.exit(1);
  });
}
