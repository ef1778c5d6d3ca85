import type { IndexSignature, TypeModel } from '../model/types.js';

/** With no value, its keys can hold nothing. */
export type Signature = Omit<IndexSignature, 'value'> & { readonly value: TypeModel | undefined };

/** The keys that some signatures all cover, and others do not. */
interface Region<Given> {
  readonly within: readonly Given[];
  readonly outside: readonly Given[];
  readonly value: TypeModel | undefined;
}

function patternFor({ within, outside }: Region<Signature>): string | undefined {
  const required = [...new Set(within.flatMap(({ keyPattern }) => keyPattern ?? []))];
  if (outside.length === 0 && required.length <= 1) return required[0];
  const tests = [
    ...required.map((pattern) => `(?=${pattern})`),
    ...outside.map(({ keyPattern }) => `(?!${keyPattern})`),
  ];
  return `^${tests.join('')}`;
}

/** Rewrites index signatures so that no key is covered by two. A key that several cover must fit them all. */
export function disjointIndexes<Given extends Signature>(
  signatures: readonly Given[],
  intersect: (a: TypeModel, b: TypeModel) => TypeModel | undefined,
  mayShareKeys: (a: Given, b: Given) => boolean = () => true,
): IndexSignature[] {
  const covers = (outer: Given, inner: Given): boolean => [undefined, inner.keyPattern].includes(outer.keyPattern);
  let regions: Region<Given>[] = [];
  for (const [index, signature] of signatures.entries()) {
    regions = regions.flatMap((region) => {
      if (!region.within.every((other) => mayShareKeys(other, signature))) return [region];
      if (region.outside.some((other) => covers(other, signature))) return [region];
      const value = region.value && signature.value && intersect(region.value, signature.value);
      const shared = { ...region, within: [...region.within, signature], value };
      const isCovered = region.within.some((other) => covers(signature, other));
      return isCovered ? [shared] : [shared, { ...region, outside: [...region.outside, signature] }];
    });
    const outside = signatures.slice(0, index).filter((other) => mayShareKeys(other, signature));
    if (!outside.some((other) => covers(other, signature))) {
      regions.push({ within: [signature], outside, value: signature.value });
    }
  }
  return regions.flatMap((region) => (region.value ? [{ value: region.value, keyPattern: patternFor(region) }] : []));
}
