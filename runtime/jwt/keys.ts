import { createPrivateKey, createPublicKey, createSecretKey, type KeyObject } from 'node:crypto';
import { StartupError } from '../core/errors.js';
import { readPem } from '../credentials/pem.js';
import { checkSecretLength } from '../credentials/secret.js';
import type { JwtAlgorithm, JwtOptions } from './options.js';

/** Parsed once: jsonwebtoken takes fifty times as long when it is given text. */
export interface Keys {
  readonly algorithm: JwtAlgorithm;
  readonly verifying: KeyObject;
  readonly signing: KeyObject | undefined;
}

const MIN_RSA_BITS = 2048;
export const ALGORITHMS: Record<string, readonly JwtAlgorithm[]> = {
  secret: ['HS256', 'HS384', 'HS512'],
  rsa: ['RS256', 'RS384', 'RS512', 'PS256', 'PS384', 'PS512'],
  prime256v1: ['ES256'],
  secp384r1: ['ES384'],
  secp521r1: ['ES512'],
};

function readKey(option: string, source: string, parse: (pem: string) => KeyObject): KeyObject {
  const pem = readPem(source, `jwt.${option}`);
  try {
    return parse(pem);
  } catch {
    throw new StartupError(`jwt.${option} must be a key in PEM form, or the path of a file that holds one`);
  }
}

function readKeys({ secret, publicKey, privateKey }: JwtOptions): Omit<Keys, 'algorithm'> {
  if (secret !== undefined) {
    if (publicKey !== undefined || privateKey !== undefined) {
      throw new StartupError('jwt takes a secret or a pair of keys, not both');
    }
    checkSecretLength(secret, 'The JWT secret');
    if (secret.includes('-----BEGIN')) {
      throw new StartupError('jwt.secret holds a PEM key; use publicKey or privateKey');
    }
    const key = createSecretKey(Buffer.from(secret));
    return { verifying: key, signing: key };
  }
  const signing = privateKey === undefined ? undefined : readKey('privateKey', privateKey, createPrivateKey);
  const derived = signing === undefined ? undefined : createPublicKey(signing);
  const verifying = publicKey === undefined ? derived : readKey('publicKey', publicKey, createPublicKey);
  if (verifying === undefined) throw new StartupError('jwt needs a secret, a publicKey or a privateKey');
  // Given keys of two types, equals() leaves an OpenSSL error behind that fails the next key to be parsed.
  if (
    derived !== undefined &&
    (derived.asymmetricKeyType !== verifying.asymmetricKeyType || !derived.equals(verifying))
  ) {
    throw new StartupError('jwt.publicKey and jwt.privateKey are not a pair');
  }
  if ((verifying.asymmetricKeyDetails?.modulusLength ?? MIN_RSA_BITS) < MIN_RSA_BITS) {
    throw new StartupError(`An RSA key for JWTs must have at least ${MIN_RSA_BITS} bits`);
  }
  return { verifying, signing };
}

export function chooseAlgorithm(possible: readonly JwtAlgorithm[], asked: JwtAlgorithm | undefined): JwtAlgorithm {
  const algorithm = asked ?? possible[0];
  if (algorithm !== undefined && possible.includes(algorithm)) return algorithm;
  if (possible.length === 0) throw new StartupError('A JWT key must be RSA, or EC on P-256, P-384 or P-521');
  throw new StartupError(`jwt.algorithm must be one that this key can do: ${possible.join(', ')}`);
}

/** The key fixes the algorithm, so a token's own header never chooses it. */
export function loadKeys(options: JwtOptions): Keys {
  const keys = readKeys(options);
  const { asymmetricKeyDetails, asymmetricKeyType, type } = keys.verifying;
  const possible = ALGORITHMS[asymmetricKeyDetails?.namedCurve ?? asymmetricKeyType ?? type] ?? [];
  return { ...keys, algorithm: chooseAlgorithm(possible, options.algorithm) };
}
