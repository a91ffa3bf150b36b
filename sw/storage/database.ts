/** The connection to IndexedDB: opened on demand, reopened when lost, and never waited on for ever. */
import { deleteDB, openDB } from 'idb';
import { ended, LATE, nothing, within } from '../../src/core/clock.js';
import { larderError } from '../../src/core/errors.js';
import type { Platform } from '../platform/platform.js';
import { createSignal, type Signal } from '../platform/signal.js';
import {
  OLDEST_READER,
  VERSION,
  migrate,
  type Connection,
  type Schema,
  type TableName,
} from './schema.js';

const PATIENCE_MS = 10_000;

export interface Database {
  /** Rejects if IndexedDB is unavailable, fails or hangs. */
  use<T>(work: (db: Connection) => Promise<T>): Promise<T>;
  /** The connection is lost, so what is kept in memory may no longer be on disk. */
  onReset: Signal;
  /** Deletes the database, and refuses all use from then on. */
  erase(): Promise<void>;
  isErased(): boolean;
}

/** A failure reaches the reader through its requests, so nobody waits for the transaction's end. */
export function reading<Names extends TableName[]>(db: Connection, ...names: Names) {
  const tx = db.transaction(names);
  void ended(tx.done);
  return tx;
}

export function createDatabase({ ownName, tolerate }: Platform): Database {
  const onReset = createSignal();
  let connection: Promise<Connection> | undefined;
  let isErased = false;

  function reset(): void {
    // One that never opened needs no closing.
    void connection?.then((db) => db.close(), nothing);
    connection = undefined;
    onReset.fire();
  }

  const openAt = (version?: number) =>
    openDB<Schema>(ownName(), version, {
      // A failed upgrade fails the opening.
      upgrade: (_db, from, _to, upgrade) => void ended(migrate(upgrade, from)),
      // Closing at once lets another worker upgrade the database, or the user delete it.
      blocking: reset,
      terminated: reset,
    });

  async function open(): Promise<Connection> {
    try {
      return await openAt(VERSION);
    } catch (error) {
      if ((error as Error).name !== 'VersionError') throw error;
      // A rollback. The newer schema says whether this version may still use it.
      const db = await openAt();
      const oldestReader = await db.get('state', OLDEST_READER).catch(tolerate('newer-database'));
      if (Number(oldestReader) <= VERSION) return db;
      db.close();
      throw error;
    }
  }

  async function use<T>(work: (db: Connection) => Promise<T>, retry = true): Promise<T> {
    if (isErased) throw larderError('storage', 'Larder has been uninstalled.');
    const opening = (connection ??= open());
    let db: Connection | typeof LATE;
    try {
      db = await within(opening, PATIENCE_MS);
    } catch (error) {
      if (connection === opening) connection = undefined;
      throw error;
    }
    try {
      const result = db === LATE ? LATE : await within(work(db), PATIENCE_MS * 3);
      if (result === LATE) throw larderError('storage', 'IndexedDB does not answer.');
      return result;
    } catch (error) {
      // The connection closed without telling, as Safari's does when it is in the background.
      if (!retry || !/InvalidStateError|UnknownError/.test((error as Error).name)) throw error;
      if (connection === opening) {
        if (db !== LATE) db.close();
        connection = undefined;
      }
      return use(work, false);
    }
  }

  async function erase(): Promise<void> {
    isErased = true;
    reset();
    await within(deleteDB(ownName()), PATIENCE_MS);
  }

  return { use, onReset, erase, isErased: () => isErased };
}
