/** A record's values one by one, at any depth. An array is one value. */
import { field, isRow, type Json, type Row } from '../json.js';

export interface Leaf {
  path: string[];
  value: Json;
}

export function leavesOf(row: Row, above: string[] = []): Leaf[] {
  return Object.entries(row).flatMap(([name, value]) => {
    const path = [...above, name];
    return isRow(value) ? leavesOf(value, path) : { path, value };
  });
}

/** Equal for equal paths. */
export const nameOf = (path: string[]): string => JSON.stringify(path);

export const at = (row: Json | undefined, path: string[]): Json | undefined =>
  path.reduce(field, row);

function withLeaf(row: Json | undefined, [name, ...rest]: string[], value: Json): Json {
  return name === undefined
    ? value
    : { ...(isRow(row) && row), [name]: withLeaf(field(row, name), rest, value) };
}

export const withLeaves = (row: Row, leaves: Leaf[]): Row =>
  leaves.reduce((result, { path, value }) => withLeaf(result, path, value) as Row, row);

/** Whether the row has a value for this field, or in the place of an object that holds it. */
export const covers = (row: Row, { path }: Leaf): boolean =>
  path.some((_, i) => {
    const value = at(row, path.slice(0, i + 1));
    return value !== undefined && !isRow(value);
  });

/** Makes a test for a leaf at the same path. */
export const isAt =
  ({ path }: Pick<Leaf, 'path'>) =>
  (other: Pick<Leaf, 'path'>): boolean =>
    nameOf(other.path) === nameOf(path);
