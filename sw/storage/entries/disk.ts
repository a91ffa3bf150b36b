/** The default store. A body is one record of bytes, kept apart from its small info. */
import type { IDBPObjectStore } from 'idb';
import { reading, type Database } from '../database.js';
import type { Schema } from '../schema.js';
import { infoOf, type Store } from './store.js';

type Tables = ('entries' | 'bodies')[];
type Table<Name extends Tables[number]> = IDBPObjectStore<Schema, Tables, Name, 'readwrite'>;

export function createDisk(database: Database): Store {
  const change = (
    work: (entries: Table<'entries'>, bodies: Table<'bodies'>) => Promise<unknown>[],
  ) =>
    database.use(async (db) => {
      const tx = db.transaction(['entries', 'bodies'], 'readwrite', { durability: 'relaxed' });
      await Promise.all([...work(tx.objectStore('entries'), tx.objectStore('bodies')), tx.done]);
    });

  return {
    get: (key) =>
      database.use(async (db) => {
        const tx = reading(db, 'entries', 'bodies');
        const [info, body] = await Promise.all([
          tx.objectStore('entries').get(key),
          tx.objectStore('bodies').get(key),
        ]);
        const bytes = info?.change ? new ArrayBuffer(0) : body;
        return info && bytes && { ...info, body: bytes };
      }),
    put: (entry) =>
      change((entries, bodies) => [
        entries.put(infoOf(entry), entry.key),
        ...(entry.change ? [] : [bodies.put(entry.body, entry.key)]),
      ]),
    update: (infos) =>
      change((entries) =>
        infos.map(async (info) => (await entries.getKey(info.key)) && entries.put(info, info.key)),
      ),
    delete: (keys) =>
      change((entries, bodies) => keys.flatMap((key) => [entries.delete(key), bodies.delete(key)])),
    list: (prefix) =>
      database.use((db) => db.getAll('entries', IDBKeyRange.bound(prefix, `${prefix}\uffff`))),
  };
}
