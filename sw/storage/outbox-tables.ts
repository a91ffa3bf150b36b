/** Reads and changes the outbox's records, each time in one transaction. */
import type { IDBPTransaction } from 'idb';
import { isChromium } from '../platform/engine.js';
import { reading, type Database } from './database.js';
import type { UnsavedConfirmations } from './entries/unsaved-confirmations.js';
import type { Connection, Schema, TableName } from './schema.js';
import type { EntryInfo } from './entries/store.js';
import {
  ALIASES_PREFIX,
  recordAliasesKey,
  parseRecordAliases,
  storedRecordAliases,
  type RecordAliases,
} from './formats/stored-aliases.js';
import { parseWrite, storedWrite, type Write } from './formats/stored-write.js';

export interface OutboxEdit {
  put?: Write[];
  remove?: Write[];
  /** Temporary ids, with the JSON text of the real id or nothing yet. */
  ids?: [string, string][];
  recordAliases?: RecordAliases[];
  /** Removed before `recordAliases` are put. */
  spentRecordAliases?: RecordAliases[];
  /** The bodies that new writes keep apart. */
  files?: [id: string, bytes: ArrayBuffer][];
  /** The removed writes are creates, whose real ids show that they are done. So their removal can wait. */
  deferRemoval?: boolean;
  /** Wait until the disk has it, not only the operating system. */
  strict?: boolean;
}

export interface OutboxCommit extends OutboxEdit {
  /** A commit that puts a write leaves a new mark, by which another worker can tell. A removal shows in the count. */
  mark?: number;
  /** Set if the stored credentials change. Without a record, they are removed. */
  credentials?: { record: object | undefined };
}

export interface StoredOutbox {
  /** Oldest first. A damaged record cannot be sent, and is left out; but it stays on disk. */
  writes: Write[];
  recordAliases: RecordAliases[];
  credentials: unknown;
  mark: unknown;
  /** Of the records, damaged ones too. */
  count: number;
  hasIds: boolean;
}

export interface OutboxTables {
  read(): Promise<StoredOutbox>;
  /** Enough to tell whether another worker has changed the outbox. */
  readVersion(): Promise<Pick<StoredOutbox, 'mark' | 'count'>>;
  /** For each temporary id: the JSON text of the real one, `''` if it has none yet, or nothing if it was never given out. */
  readIds(temporaryIds: string[]): Promise<(string | undefined)[]>;
  /** A write's large body or fields. `undefined` if the browser has lost them. */
  readFile(key: string): Promise<ArrayBuffer | undefined>;
  /** Whether confirmations wait in memory for the next `save`. */
  hasUnsavedConfirmations(): boolean;
  /** Saves all or none, with those confirmations. If it leaves a mark, it resolves to the one before. */
  save(commit: OutboxCommit): Promise<unknown>;
  /** Saves only this, and leaves the confirmations for later. */
  saveOnly(edit: Pick<OutboxEdit, 'ids' | 'remove'>): Promise<unknown>;
}

/** A write's body is under its id in `bodies`, and the large fields of its record under this. */
export const heavyFieldsKey = ({ id }: Write): string => `${id} fields`;

async function readOutbox(db: Connection): Promise<StoredOutbox> {
  const tx = reading(db, 'outbox', 'state', 'ids');
  const [records, recordAliases, credentials, mark, anyId] = await Promise.all([
    tx.objectStore('outbox').getAll(),
    tx.objectStore('ids').getAll(IDBKeyRange.lowerBound(ALIASES_PREFIX)),
    tx.objectStore('state').get('credentials'),
    tx.objectStore('state').get('writer'),
    tx.objectStore('ids').getKey(IDBKeyRange.lowerBound('')),
  ]);
  const writes = records
    .flatMap((record) => parseWrite(record) ?? [])
    .sort((a, b) => a.time - b.time);
  return {
    writes,
    recordAliases: recordAliases.flatMap((text) => parseRecordAliases(text) ?? []),
    credentials,
    mark,
    count: records.length,
    hasIds: anyId !== undefined,
  };
}

async function readVersion(db: Connection): Promise<{ mark: unknown; count: number }> {
  const tx = reading(db, 'outbox', 'state');
  const [mark, count] = await Promise.all([
    tx.objectStore('state').get('writer'),
    tx.objectStore('outbox').count(),
  ]);
  return { mark, count };
}

type Writing = IDBPTransaction<Schema, TableName[], 'readwrite'>;

/** Gives each request as it is made, so that the caller has the earlier ones if one throws. */
function* requestsFor(
  tx: Writing,
  commit: OutboxCommit,
  unsavedConfirmations: EntryInfo[],
  spentFiles: string[],
): Generator<Promise<unknown>> {
  const { put = [], remove = [], ids = [], files = [], mark, credentials } = commit;
  const { recordAliases = [], spentRecordAliases = [] } = commit;
  const table = <Name extends TableName>(name: Name) => tx.objectStore(name);
  for (const info of unsavedConfirmations) yield table('entries').put(info, info.key);
  for (const write of put) yield table('outbox').put(storedWrite(write), write.id);
  for (const write of remove) yield table('outbox').delete(write.id);
  for (const [key, bytes] of files) yield table('bodies').put(bytes, key);
  for (const key of spentFiles) yield table('bodies').delete(key);
  for (const [temporary, real] of ids) yield table('ids').put(real, temporary);
  for (const aliasesOfRecord of spentRecordAliases)
    yield table('ids').delete(recordAliasesKey(aliasesOfRecord));
  for (const aliasesOfRecord of recordAliases)
    yield table('ids').put(storedRecordAliases(aliasesOfRecord), recordAliasesKey(aliasesOfRecord));
  if (mark) yield table('state').put(mark, 'writer');
  if (credentials?.record) yield table('state').put(credentials.record, 'credentials');
  else if (credentials) yield table('state').delete('credentials');
}

async function saveOutbox(
  db: Connection,
  commit: OutboxCommit,
  unsavedConfirmations: EntryInfo[],
): Promise<unknown> {
  const { remove = [], files = [], strict, mark, credentials } = commit;
  const spentFiles = remove.flatMap((write) => [
    ...(write.fileBytes ? [write.id] : []),
    ...(write.heavy === undefined ? [] : [heavyFieldsKey(write)]),
  ]);
  const tables: TableName[] = ['ids'];
  if (remove.length || commit.put?.length) tables.push('outbox');
  if (mark || credentials) tables.push('state');
  if (unsavedConfirmations.length) tables.push('entries');
  if (files.length || spentFiles.length) tables.push('bodies');
  const tx = db.transaction(tables, 'readwrite', { durability: strict ? 'strict' : 'relaxed' });
  const lastMark = mark && tx.objectStore('state').get('writer');
  const work = [lastMark, tx.done];
  try {
    for (const request of requestsFor(tx, commit, unsavedConfirmations, spentFiles))
      work.push(request);
  } catch (error) {
    // A put that throws leaves the transaction alive.
    tx.abort();
    await Promise.allSettled(work);
    throw error;
  }
  // Saves a round trip. Firefox would commit the rest after a request had failed.
  if (isChromium) tx.commit();
  await Promise.all(work);
  return lastMark;
}

/** Chromium's word for a large value whose file has gone. Other failures may pass. */
function unlessLost(error: Error): undefined {
  if (error.name !== 'NotReadableError') throw error;
}

export const openOutboxTables = (
  { use }: Database,
  unsavedConfirmations: UnsavedConfirmations,
): OutboxTables => ({
  read: () => use(readOutbox),
  readVersion: () => use(readVersion),
  readIds: (ids) =>
    use((db) => {
      const table = reading(db, 'ids').objectStore('ids');
      return Promise.all(ids.map((id) => table.get(id)));
    }),
  readFile: (key) => use((db) => reading(db, 'bodies').store.get(key)).catch(unlessLost),
  hasUnsavedConfirmations: () => unsavedConfirmations.size > 0,
  save: (commit) =>
    use(async (db) => {
      const carried = [...unsavedConfirmations.values()];
      const lastMark = await saveOutbox(db, commit, carried);
      for (const { key } of carried) unsavedConfirmations.delete(key);
      return lastMark;
    }),
  saveOnly: (edit) => use((db) => saveOutbox(db, edit, [])),
});
