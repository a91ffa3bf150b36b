import type { Field } from '../../core/protocols/graphql/operation.js';

/** Fields with one key are one field of a result, which selects all that they do. */
export function byKey(fields: Field[]): Map<string, Field[]> {
  const groups = new Map<string, Field[]>();
  for (const one of fields) if (!groups.get(one.key)?.push(one)) groups.set(one.key, [one]);
  return groups;
}

/** `undefined` for a leaf. */
export function selectedBy(same: Field[]): Field[] | undefined {
  if (!same[0]!.selected) return undefined;
  return same.length === 1 ? same[0]!.selected() : same.flatMap((one) => one.selected?.() ?? []);
}
