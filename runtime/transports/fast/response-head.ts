import { STATUS_CODES } from 'node:http';
import type { Response } from '../../core/response.js';
import { headerList } from '../framing.js';

let dateLine: string | undefined;
let lastStart = { status: 0, mediaType: '' as string | undefined, text: '' };

/** Made once a second. */
function currentDateLine(): string {
  if (dateLine === undefined) {
    const now = new Date();
    dateLine = `Date: ${now.toUTCString()}\r\n`;
    setTimeout(() => {
      dateLine = undefined;
    }, 1000 - now.getMilliseconds()).unref();
  }
  return dateLine;
}

function startOfHead(res: Response): string {
  const headers = headerList(res);
  let text = `HTTP/1.1 ${res.status} ${STATUS_CODES[res.status] ?? 'unknown'}\r\n`;
  for (let index = 0; index < headers.length; index += 2) text += `${headers[index]}: ${headers[index + 1]}\r\n`;
  return text;
}

/** A response's head as Node would write it, in text with one character a byte. Its values were checked when set. */
export function responseHead(
  res: Response,
  length: number | undefined,
  isChunked: boolean,
  connectionLines: string,
): string {
  const { status, mediaType, fields } = res;
  let start: string;
  if (fields !== undefined) {
    start = startOfHead(res);
  } else {
    // Most responses begin as the one before did.
    if (lastStart.status !== status || lastStart.mediaType !== mediaType) {
      lastStart = { status, mediaType, text: startOfHead(res) };
    }
    start = lastStart.text;
  }
  const date = fields?.has('date') ? '' : currentDateLine();
  if (length !== undefined) return `${start}content-length: ${length}\r\n${date}${connectionLines}\r\n`;
  return `${start}${date}${connectionLines}${isChunked ? 'Transfer-Encoding: chunked\r\n' : ''}\r\n`;
}
