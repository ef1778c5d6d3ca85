/** What generated code links against where a body has files. It is not for use by hand. */
import { File } from 'node:buffer';
import { Busboy } from '@fastify/busboy';
import { HttpError } from '../core/errors.js';
import { MAX_FIELDS } from '../core/parse.js';
import type { Entries } from '../typed/text.js';

const MAX_FILES = 100;
const MAX_PART_HEAD = 16 * 1024;

/** The fields and files of a body that is already whole, and so already within `maxBody`. */
export function readMultipart(bytes: Uint8Array, contentType: string): Promise<Entries> {
  return new Promise((resolve, reject) => {
    const malformed = (cause: unknown): void =>
      reject(new HttpError(400, 'The multipart body is malformed or cut short', { cause }));
    const overLimit = (limit: string) => (): void => reject(new HttpError(413, `The body has more than ${limit}`));
    if (!/;\s*boundary\s*=/i.test(contentType)) throw new HttpError(400, 'The multipart Content-Type has no boundary');

    const body = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
    const parts: { name: string; read: () => unknown }[] = [];
    try {
      // A field's size has no limit of its own, since the parser would meet one by cutting the text short.
      const limits = { parts: MAX_FIELDS, files: MAX_FILES, fieldSize: Infinity, headerSize: MAX_PART_HEAD };
      const parser = new Busboy({ headers: { 'content-type': contentType }, limits });
      parser.on('field', (name, value) => {
        // The parser puts U+FFFD for bytes that it cannot read. Text that was sent with one stands in the body as it is.
        if (value.includes('\ufffd') && !body.includes(value)) {
          reject(new HttpError(400, 'A multipart field is not valid UTF-8'));
        }
        parts.push({ name, read: () => value });
      });
      parser.on('file', (name, stream, filename, _encoding, type) => {
        const chunks: Buffer[] = [];
        stream.on('data', (chunk: Buffer) => chunks.push(chunk)).on('error', malformed);
        // A file input that was left empty sends a part with no name and no bytes.
        const read = (): unknown =>
          filename || chunks.some(({ length }) => length > 0) ? new File(chunks, filename ?? '', { type }) : undefined;
        parts.push({ name, read });
      });
      parser.on('partsLimit', overLimit(`${MAX_FIELDS} parts`));
      parser.on('filesLimit', overLimit(`${MAX_FILES} files`));
      parser.on('error', malformed);
      parser.on('finish', () => {
        const entries = parts.map(({ name, read }) => [name, read()] as const);
        resolve(entries.filter(([name, value]) => typeof name === 'string' && value !== undefined));
      });
      parser.end(body);
    } catch (error) {
      malformed(error);
    }
  });
}
