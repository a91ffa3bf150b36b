/** The URLs of files that a record names. */
import { field, isRow, type Json } from '../json.js';

function valuesAt(value: Json | undefined, names: string[]): Json[] {
  if (Array.isArray(value)) return value.flatMap((item) => valuesAt(item, names));
  const [name, ...rest] = names;
  if (name === undefined) return value === undefined ? [] : [value];
  return isRow(value) ? valuesAt(field(value, name), rest) : [];
}

/** A `data:` or `blob:` URL has no server to load it from. */
const isLoadable = (value: Json): value is string =>
  typeof value === 'string' && !/^\s*($|data:|blob:)/i.test(value);

/** Each once, and as the record spells it. A path is dotted, and goes through arrays. */
export const fileUrlsIn = (row: Json, paths: readonly string[]): string[] => [
  ...new Set(paths.flatMap((path) => valuesAt(row, path.split('.'))).filter(isLoadable)),
];
