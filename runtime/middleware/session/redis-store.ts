import type { RedisConnection } from '../../redis/connection.js';
import type { SessionStore } from './store.js';

// Records in this format are in users' databases. Any change to it needs a new version, with this one still read.
const keyOf = (id: string): string => `feather:session:${id}`;
const recordOf = (json: string): string => `{"v":1,"value":${json}}`;

function readRecord(text: string): unknown {
  try {
    const record: { v?: unknown; value?: unknown } = JSON.parse(text);
    return record.v === 1 ? record.value : undefined;
  } catch {
    // A damaged record is no session, which lets its user log in again.
    return undefined;
  }
}

/** A session is alive for as long as its record exists. */
export function redisStore(redis: RedisConnection): SessionStore {
  return {
    isInCookie: false,
    maxBytes: 65_536,
    async load({ id }): Promise<unknown> {
      const text = await redis.run((client) => client.get(keyOf(id)));
      return text === null ? undefined : readRecord(text);
    },
    async create(id, json, lifetime): Promise<void> {
      await redis.run((client) => client.set(keyOf(id), recordOf(json), 'PX', lifetime));
    },
    async update(id, json, lifetime): Promise<boolean> {
      if (json === undefined) return (await redis.run((client) => client.pexpire(keyOf(id), lifetime))) === 1;
      return (await redis.run((client) => client.set(keyOf(id), recordOf(json), 'PX', lifetime, 'XX'))) !== null;
    },
    async end(id): Promise<void> {
      await redis.run((client) => client.del(keyOf(id)));
    },
  };
}
