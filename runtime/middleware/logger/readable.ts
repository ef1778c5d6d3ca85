import { inspect } from 'node:util';
import { harmless } from '../../core/log.js';

/** Any field may hold a client's JSON, which `String()` can throw on. */
function show(value: unknown): string {
  return typeof value === 'string' ? value : JSON.stringify(value);
}

function describeError(err: unknown): string {
  if (typeof err !== 'object' || err === null || !('stack' in err)) return inspect(err);
  const { type: _type, message: _message, stack, cause, ...rest } = err as Record<string, unknown>;
  const details = Object.keys(rest).length === 0 ? '' : `\n${inspect(rest)}`;
  return `${show(stack)}${details}${cause === undefined ? '' : `\nCaused by ${describeError(cause)}`}`;
}

/** A line of JSON as a person would have it: `12:30:05 INFO  GET /users/:id 200 1.2ms requestId=...`. */
export function readable(line: string): string {
  const { time, level, msg, err, pid: _pid, hostname: _host, ...fields }: Record<string, unknown> = JSON.parse(line);
  const { method, route = '(no route)', status, ms, ...others } = fields;
  const isRequest = msg === 'request' && ms !== undefined;
  const parts = [
    new Date(show(time)).toTimeString().slice(0, 8),
    show(level).toUpperCase().padEnd(5),
    isRequest ? `${[method, route, status, ms].map(show).join(' ')}ms` : show(msg),
    ...Object.entries(isRequest ? others : fields).map(([name, value]) => `${name}=${JSON.stringify(value)}`),
  ];
  const summary = parts.filter((part) => part !== undefined).join(' ');
  return `${harmless(err === undefined ? summary : `${summary}\n${describeError(err)}`)}\n`;
}
