import { createRequire } from 'node:module';

export interface Payload {
  readonly repository?: object;
}

export const EVENTS: readonly { readonly name: string; readonly examples: readonly Payload[] }[] = createRequire(
  import.meta.url,
)('@octokit/webhooks-examples');

/** A payload as it comes once GitHub has added fields that the types do not know yet. */
export function extended(payload: Payload): object {
  return { ...payload, added: 1, repository: payload.repository && { ...payload.repository, added: 1, another: 2 } };
}
