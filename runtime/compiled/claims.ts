/** What generated code links against where claims are declared. It is not for use by hand. */
import type { AppContext } from '../core/context.js';
import type { Request } from '../core/request.js';
import { findToken, requireToken } from '../jwt/authenticate.js';
import { JwtError } from '../jwt/error.js';
import { Check, type Validator } from '../typed/check.js';
import type { Checked } from '../typed/declared.js';

/** The declared claims of the request's token. One that does not fit is a 401, like any other bad token. */
export function readClaims<T, IsOptional extends boolean = false>(
  req: Request,
  ctx: AppContext,
  validator: Validator<T>,
  options?: { readonly optional?: IsOptional },
): Checked<T, NoInfer<IsOptional>> {
  const token = options?.optional ? findToken(req, ctx) : requireToken(req, ctx);
  if (token === undefined) return undefined as never;
  const { scheme, leeway } = token.manager;
  const check = new Check('json', leeway);
  const claims = validator(token.claims, undefined, check);
  if (check.issues === undefined) return claims as Checked<T, IsOptional>;
  throw new JwtError(check.hasExpired ? 'expired' : 'claims', { scheme, cause: check.issues });
}
