/** What generated code links against where claims are declared. It is not for use by hand. */
import type { AppContext } from '../core/context.js';
import type { Request } from '../core/request.js';
import { inputIssuesOf } from '../core/schema.js';
import { findToken, requireToken } from '../jwt/authenticate.js';
import { JwtError } from '../jwt/error.js';
import { Check, type Validator } from '../typed/check.js';
import type { Read } from '../typed/declared.js';
import type { InputOptions, Schema } from '../typed/inputs.js';
import { runSchema } from '../typed/schemas.js';

/** The declared claims of the request's token. One that does not fit is a 401, like any other bad token. */
export function readClaims<T, IsOptional extends boolean = false, By extends Schema = undefined>(
  req: Request,
  ctx: AppContext,
  validator: Validator<T>,
  options?: InputOptions<IsOptional, By>,
): Read<T, IsOptional, By> {
  const token = options?.optional ? findToken(req, ctx) : requireToken(req, ctx);
  if (token === undefined) return undefined as never;
  const { scheme, leeway } = token.manager;
  if (options?.schema !== undefined) {
    return runSchema(options.schema, validator, token.claims, 'json').then((result) => {
      if (result.issues === undefined) return result.value;
      throw new JwtError('claims', { scheme, cause: inputIssuesOf(result.issues, 'claims') });
    }) as never;
  }
  const check = new Check('json', leeway);
  const claims = validator(token.claims, undefined, check);
  if (check.issues === undefined) return claims as never;
  throw new JwtError(check.hasExpired ? 'expired' : 'claims', { scheme, cause: check.issues });
}
