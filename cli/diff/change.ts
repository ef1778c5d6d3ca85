export type Scalar = string | number | boolean | null;

/** One step from a value to a part of it. */
export type PathStep =
  | { readonly kind: 'field'; readonly name: string }
  /** With no index, any item. */
  | { readonly kind: 'item'; readonly index?: number | undefined }
  /** The fields that have no name of their own. */
  | { readonly kind: 'others' }
  /** The names of an object's fields. */
  | { readonly kind: 'keys' }
  /** The member of a union in which a field has this value. */
  | { readonly kind: 'member'; readonly name: string; readonly value: Scalar };

export type Direction = 'request' | 'response';

export const LOCATIONS = ['path', 'query', 'header', 'cookie'] as const;
export type Location = (typeof LOCATIONS)[number];

export interface Place {
  readonly in: 'route' | 'security' | Location | 'body' | 'response' | 'event';
  /** Set for all that is part of a response. */
  readonly status?: string;
}

export interface Finding {
  readonly path: readonly PathStep[];
  readonly message: string;
  /** `unproven` may be harmless, and counts as breaking. */
  readonly verdict: 'breaking' | 'unproven' | 'safe';
}

export interface PlacedFinding extends Finding {
  readonly place: Place;
}

export interface Change extends PlacedFinding {
  /** Such as `GET /users/{id}`. */
  readonly route: string;
  /** The route's id today, unless it was removed. */
  readonly operationId: string | undefined;
}

export function noted(place: Place, verdict: Finding['verdict'], message: string): PlacedFinding {
  return { place, path: [], verdict, message };
}

/** Such as `lines[].price`. */
export function formatPath(path: readonly PathStep[]): string {
  const parts = path.map((step) => {
    if (step.kind === 'member') return '';
    if (step.kind === 'item') return `[${step.index ?? ''}]`;
    if (step.kind === 'others') return '.*';
    if (step.kind === 'keys') return '.(keys)';
    return /^[\p{L}\p{N}_$-]+$/u.test(step.name) ? `.${step.name}` : `[${JSON.stringify(step.name)}]`;
  });
  return parts.join('').replace(/^\./, '');
}
