/** What a write does to its table. A write to one record is one whose filter names its key. */
import { field, isRow, sameJson, type Json, type Row } from '../core/json.js';
import type { Filter } from './filter.js';

export interface Insert {
  kind: 'insert';
  rows: Row[];
  /** For an upsert: the columns that find an existing row, which is changed or else left alone. */
  onConflict?: { columns?: string[]; merges: boolean };
  /** For each row: what the server is expected to add, and a temporary key. */
  filled?: Row[];
  /** For each row, once confirmed: the server's own, or `null` if it gave none. */
  made?: (Row | null)[];
}

interface Filtered {
  filters: Filter[];
  /** Once confirmed: all the rows that it met, if the server said. */
  met?: Row[];
  /** For a write to one record: the app's copy beforehand. */
  base?: Row;
}

export interface Update extends Filtered {
  kind: 'update';
  values: Row;
  /** `deep` is JSON Merge Patch: objects merge at every depth, and `null` removes. Default: `shallow`. */
  mode?: 'shallow' | 'deep' | 'replace';
  /** What the server is expected to set as well. */
  filled?: Row;
}

export type UpdateOrDelete = Update | (Filtered & { kind: 'delete' });

/** An `unknown` one, such as with a body that is not JSON, may have done anything. */
export type Mutation = Insert | UpdateOrDelete | { kind: 'unknown' };

export interface Written {
  mutation: Mutation;
  /** When the server took it. Absent while it waits in the outbox. */
  time?: number;
  stale?: boolean;
}

/** A write's place in time. One that waits comes after every reply. */
export const timeOf = ({ time }: Written): number => time ?? Infinity;

function mergePatch(target: Json | undefined, patch: Json): Json {
  if (!isRow(patch)) return patch;
  const names = Object.keys({ ...(isRow(target) && target), ...patch });
  return Object.fromEntries(
    names
      .filter((name) => field(patch, name) !== null)
      .map((name) => {
        const [old, next] = [field(target, name), field(patch, name)];
        return [name, next === undefined ? old! : mergePatch(old, next)];
      }),
  );
}

/** All that JSON:API allows a resource object to have. */
const MEMBERS = /^(type|id|lid|attributes|relationships|links|meta)$/;

const isResourceObject = (row: Row): boolean =>
  typeof row.type === 'string' && Object.keys(row).every((name) => MEMBERS.test(name));

/** Adds fields to a record, where JSON:API keeps them too: one level down. */
export function withFieldsOf(row: Row, more: Row): Row {
  const result = { ...row, ...more };
  for (const name of isResourceObject(row) ? ['attributes', 'relationships'] : []) {
    const [old, next] = [row[name], more[name]];
    if (isRow(old) && isRow(next)) result[name] = { ...old, ...next };
  }
  return result;
}

/** The record after a PATCH. JSON:API's body is a resource object too, with its type. */
export function patched(row: Row, patch: Row, deep?: boolean): Row {
  if (deep) return mergePatch(row, patch) as Row;
  return isResourceObject(patch) ? withFieldsOf(row, patch) : { ...row, ...patch };
}

export function updated(row: Row, { values, mode, filled }: Update): Row {
  const next = mode === 'replace' ? values : patched(row, values, mode === 'deep');
  return filled ? withFieldsOf(next, filled) : next;
}

/** The fields in which two records differ; and within an object, as `attributes.title`, which of its own. */
export function differences(one: Row, other: Row, depth = 1): string[] {
  return Object.keys({ ...one, ...other }).flatMap((name) => {
    const [a, b] = [field(one, name), field(other, name)];
    if (sameJson(a, b)) return [];
    const inner = depth ? differences(isRow(a) ? a : {}, isRow(b) ? b : {}, 0) : [];
    return [name, ...inner.map((part) => `${name}.${part}`)];
  });
}
