import { createSecretKey } from 'node:crypto';
import jsonwebtoken from 'jsonwebtoken';

// Given a string, jsonwebtoken would make a key of it on every call, which takes many times longer than verifying.
const key = createSecretKey(Buffer.from(process.env.JWT_SECRET));
const options = { algorithms: ['HS256'] };

/** The claims of a valid bearer token that has a subject and an expiry. */
export function claimsOf(authorization) {
  if (!authorization?.startsWith('Bearer ')) return undefined;
  try {
    const claims = jsonwebtoken.verify(authorization.slice(7), key, options);
    return typeof claims.sub === 'string' && claims.sub !== '' && typeof claims.exp === 'number' ? claims : undefined;
  } catch {
    return undefined;
  }
}
