/** The stored format. docs/contributing/architecture.md says how it may change. */
import type { DBSchema, IDBPDatabase, IDBPTransaction, StoreNames } from 'idb';
import type { EntryInfo } from './entries/store.js';
import type { StoredWrite } from './formats/stored-write.js';

/** The `state` key of the lowest schema version whose code may use the database as it is. */
export const OLDEST_READER = 'oldestReader';

type StateKey =
  | 'session'
  | 'credentials'
  | 'queuing'
  | 'writer'
  | typeof OLDEST_READER
  | `habits ${string}`
  | 'shelves'
  | `file ${string}`;

export interface Schema extends DBSchema {
  entries: { key: string; value: EntryInfo };
  bodies: { key: string; value: ArrayBuffer };
  outbox: { key: string; value: StoredWrite };
  /** By a temporary id's digits, the JSON text of the real id: empty until there is one. Also records' aliases. */
  ids: { key: string; value: string };
  /** Each record has a shape of its own, which its reader checks. */
  state: { key: StateKey; value: unknown };
}

export type Connection = IDBPDatabase<Schema>;
export type TableName = StoreNames<Schema>;

export const VERSION = 1;

/** Brings any earlier version up to `VERSION`, one step after another, in one transaction. */
export function migrate(
  upgrade: IDBPTransaction<Schema, TableName[], 'versionchange'>,
  from: number,
): Promise<unknown> {
  const steps: Promise<unknown>[] = [upgrade.done];
  if (from < 1) {
    for (const name of ['entries', 'bodies', 'outbox', 'ids', 'state'] as const)
      upgrade.db.createObjectStore(name);
    steps.push(upgrade.objectStore('state').put(1, OLDEST_READER));
  }
  return Promise.all(steps);
}
