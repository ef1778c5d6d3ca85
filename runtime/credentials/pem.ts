import { StartupError } from '../core/errors.js';

/** PEM text, given as itself or by the path of its file. */
export function readPem(source: string, option: string): string {
  // An environment variable often holds it with its line breaks spelt out.
  if (source.includes('-----BEGIN')) return source.replaceAll('\\n', '\n');
  let text: string;
  try {
    text = process.getBuiltinModule('node:fs').readFileSync(source, 'utf8');
  } catch (cause) {
    // The value is not quoted: it may be a key that has lost its first line.
    throw new StartupError(
      `${option} is not in PEM form, nor a file that can be read (${(cause as NodeJS.ErrnoException).code})`,
    );
  }
  if (!text.includes('-----BEGIN')) throw new StartupError(`${option} names a file that is not in PEM form`);
  return text;
}

/** Each block of a kind, such as `X509 CRL`, in some PEM texts or files. There must be one in each. */
export function readPemBlocks(sources: string | readonly string[], kind: string, option: string): string[] {
  return [sources].flat().flatMap((source) => {
    const blocks = readPem(source, option).match(new RegExp(`-----BEGIN ${kind}-----[^-]+-----END ${kind}-----`, 'g'));
    if (blocks === null) throw new StartupError(`${option} holds no ${kind}`);
    return blocks;
  });
}
