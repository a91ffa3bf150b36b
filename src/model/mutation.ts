/** What a write does to its table. A write to one record is one whose filter names its key. */
import type { Row } from '../core/json.js';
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
}

export type UpdateOrDelete = Filtered & ({ kind: 'update'; values: Row } | { kind: 'delete' });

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
