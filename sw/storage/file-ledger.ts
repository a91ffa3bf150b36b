/** What is known of users' files, in the `state` table. Their bytes are in Cache Storage. */
import type { Database } from './database.js';

/** One cache of files. Its owner is a label, so that it changes hands without a copy. */
export interface StoredShelf {
  id: string;
  owner: string;
  /** Something on it was loaded ahead of need, so it may hold any kind of file. */
  hasDownloads?: boolean;
}

export interface ShelfList {
  shelves: StoredShelf[];
  /** The users whose tokens were sent last. A tab that has sent none yet goes by them. */
  lastUsers: string[];
}

export interface FileFacts {
  url: string;
  /** When its request started; 0 if anything else is to be preferred. */
  time: number;
  bytes: number;
  /** With none, the file may be trimmed. */
  pins: string[];
  /** It was asked for with a token, which an element cannot send. */
  hadToken?: boolean;
  /** These are the bytes that this device has sent. */
  isUploaded?: boolean;
  /** A write or the app has outdated it. */
  isStale?: boolean;
}

/** Apart, so that trimming need not read what is pinned. */
export type Standing = 'pinned' | 'loose';

export interface FileLedger {
  readShelves(): Promise<ShelfList | undefined>;
  saveShelves(list: ShelfList): Promise<unknown>;
  get(shelf: string, url: string): Promise<FileFacts | undefined>;
  list(shelf: string, standing?: Standing): Promise<FileFacts[]>;
  put(shelf: string, facts: FileFacts): Promise<unknown>;
  /** Without `url`, all of the shelf's. */
  delete(shelf: string, url?: string): Promise<unknown>;
}

const STANDINGS = ['pinned', 'loose'] as const;

const keyOf = (shelf: string, standing: Standing, url = '') =>
  `file ${shelf} ${standing} ${url}` as const;

const startingWith = (prefix: string) => IDBKeyRange.bound(prefix, `${prefix}\uffff`);

const rangeOf = (shelf: string, standing?: Standing) =>
  startingWith(standing ? keyOf(shelf, standing) : `file ${shelf} `);

const isFacts = (record: unknown): record is FileFacts =>
  Array.isArray((record as FileFacts | undefined)?.pins);

const isShelfList = (record: unknown): record is ShelfList =>
  Array.isArray((record as ShelfList | undefined)?.shelves);

export function createFileLedger({ use }: Database): FileLedger {
  /** Takes out what is there under either standing. */
  const replace = (shelf: string, url: string, facts?: FileFacts) =>
    use((db) => {
      const { store, done } = db.transaction('state', 'readwrite', { durability: 'relaxed' });
      const own = facts && (facts.pins.length ? 'pinned' : 'loose');
      const steps = STANDINGS.map((standing) => {
        const key = keyOf(shelf, standing, url);
        return standing === own ? store.put(facts, key) : store.delete(key);
      });
      return Promise.all([done, ...steps]);
    });

  return {
    readShelves: async () => [await use((db) => db.get('state', 'shelves'))].find(isShelfList),
    saveShelves: (list) => use((db) => db.put('state', list, 'shelves')),
    get: (shelf, url) =>
      use(async (db) => {
        const { store, done } = db.transaction('state');
        const records = STANDINGS.map((standing) => store.get(keyOf(shelf, standing, url)));
        return (await Promise.all([done, ...records])).find(isFacts);
      }),
    list: async (shelf, standing) =>
      (await use((db) => db.getAll('state', rangeOf(shelf, standing)))).filter(isFacts),
    put: (shelf, facts) => replace(shelf, facts.url, facts),
    delete: (shelf, url) =>
      url ? replace(shelf, url) : use((db) => db.delete('state', rangeOf(shelf))),
  };
}
