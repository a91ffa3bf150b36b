/** The default store. A body is one record of bytes, kept apart from its small info. */
import type { Table } from './connection.js';
import type { Database } from './database.js';
import { infoOf, type EntryInfo, type Store } from './store.js';

export function createDisk(database: Database): Store {
  const change = (
    work: (entries: Table<EntryInfo>, bodies: Table<ArrayBuffer>) => Promise<unknown>[],
  ) =>
    database.use(async (db) => {
      const tx = db.write(['entries', 'bodies'], 'relaxed');
      await Promise.all([...work(tx.table('entries'), tx.table('bodies')), tx.done()]);
    });

  return {
    get: (key) =>
      database.use(async (db) => {
        const tx = db.read('entries', 'bodies');
        const [info, body] = await Promise.all([
          tx.table('entries').get(key),
          tx.table('bodies').get(key),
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
      database.use((db) =>
        db
          .read('entries')
          .table('entries')
          .getAll(IDBKeyRange.bound(prefix, `${prefix}\uffff`)),
      ),
  };
}
