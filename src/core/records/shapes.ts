/** Finds the records in the envelopes that REST servers put around them. */
import { Digits, field, isRow, type Json, type Row } from '../json.js';

/** Where the records are. Each is a dotted path; `null` means that there is no envelope. */
export interface Envelope {
  list?: string | null;
  item?: string | null;
  total?: string;
  /** In the body of a write. */
  request?: string | null;
}

export const valueAt = (body: Json | undefined, path: string | null): Json | undefined =>
  path ? path.split('.').reduce(field, body) : body;

/** A copy of `body` with `value` at `path`. */
export function withValueAt(body: Json | undefined, path: string | null, value: Json): Json {
  if (!path) return value;
  const [name, ...rest] = path.split('.') as [string, ...string[]];
  return {
    ...(isRow(body) && body),
    [name]: withValueAt(field(body, name), rest.join('.'), value),
  };
}

export const idFieldOf = (row: Row | undefined, configured?: string): string =>
  configured ?? (row && !('id' in row) && '_id' in row ? '_id' : 'id');

/** The record's key as it would appear in a URL, before encoding. */
export function idOf(row: Row, configured?: string): string | undefined {
  const id = field(row, idFieldOf(row, configured));
  return typeof id === 'string' || typeof id === 'number' || id instanceof Digits
    ? String(id)
    : undefined;
}

const isRows = (value: Json | undefined): value is Row[] =>
  Array.isArray(value) && value.every(isRow);

/** A list's records, and the path to them. */
export function findRows(
  body: Json | undefined,
  configured?: string | null,
): { rows: Row[]; path: string | null } | undefined {
  let path = configured;
  if (path === undefined && isRow(body)) {
    const lists = Object.keys(body).filter(
      (name) => isRows(body[name]) && !/^(links|included|errors|sort)$/.test(name),
    );
    path =
      lists.find((name) => /^(data|results|content|items|docs)$/.test(name)) ??
      lists.find((name) => lists.length === 1 || `${name}Count` in body);
  }
  // Some servers wrap a list only when it is paged.
  if (Array.isArray(body)) path = null;
  const rows = valueAt(body, path ?? null);
  return isRows(rows) ? { rows, path: path ?? null } : undefined;
}

/** An item's record, and the path to it. A record is an object with a key. */
export function findRecord(
  body: Json | undefined,
  id?: string,
  configured?: string | null,
): { row: Row; path: string | null } | undefined {
  if (!isRow(body)) return undefined;
  const keyed = (path: string | null): boolean => {
    const row = valueAt(body, path);
    return isRow(row) && idOf(row, id) !== undefined;
  };
  const inner = Object.keys(body).filter(keyed);
  const paths =
    configured === undefined ? [null, 'data', ...(inner[1] ? [] : inner)] : [configured];
  const path = paths.find(keyed);
  return path === undefined ? undefined : { row: valueAt(body, path) as Row, path };
}

export const singular = (name: string): string =>
  name.replace(/ies$/, 'y').replace(/(ss|x|ch|sh)es$|s$/, '$1');
