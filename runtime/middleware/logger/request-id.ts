import { StartupError } from '../../core/errors.js';
import { TOKEN } from '../../core/headers.js';

export const REQUEST_ID = /^[\w-]{1,64}$/;

export function checkIdHeader(name: string): void {
  if (!TOKEN.test(name)) throw new StartupError('logger.idHeader must be a header name');
}
