/** What is known of users' files, in the `state` table. Their bytes are in Cache Storage. */
import { ended } from '../../src/core/clock.js';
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

type Change = (old: FileFacts | undefined) => FileFacts | undefined;

interface Update {
  shelf: string;
  url: string;
  change: Change;
}

export interface FileLedger {
  readShelves(): Promise<ShelfList | undefined>;
  saveShelves(list: ShelfList): Promise<unknown>;
  get(shelf: string, url: string): Promise<FileFacts | undefined>;
  list(shelf: string, standing?: Standing): Promise<FileFacts[]>;
  /** `change` gives the new facts, or nothing to delete them. Resolves to whether there are any. */
  update(shelf: string, url: string, change: Change): Promise<boolean>;
  delete(shelf: string): Promise<unknown>;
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
  let next: { updates: Update[]; done: Promise<boolean[]> } | undefined;
  let last: Promise<unknown> = Promise.resolve();

  const commit = (updates: Update[]) =>
    use(async (db) => {
      const { store, done } = db.transaction('state', 'readwrite', { durability: 'relaxed' });
      async function apply({ shelf, url, change }: Update): Promise<boolean> {
        const keyFor = ({ pins }: FileFacts) => keyOf(shelf, pins.length ? 'pinned' : 'loose', url);
        const records = STANDINGS.map((standing) => store.get(keyOf(shelf, standing, url)));
        const old = (await Promise.all(records)).find(isFacts);
        const facts = change(old);
        const hasMoved = old && (!facts || keyFor(facts) !== keyFor(old));
        await Promise.all([
          hasMoved && store.delete(keyFor(old)),
          facts && store.put(facts, keyFor(facts)),
        ]);
        return !!facts;
      }
      return (await Promise.all([Promise.all(updates.map(apply)), done]))[0];
    });

  /** Those that arrive during a commit share the next. The caller makes one at a time for each file. */
  async function update(shelf: string, url: string, change: Change): Promise<boolean> {
    if (!next) {
      const updates: Update[] = [];
      const done = last.then(() => ((next = undefined), commit(updates)));
      [next, last] = [{ updates, done }, ended(done)];
    }
    const place = next.updates.push({ shelf, url, change }) - 1;
    return (await next.done)[place]!;
  }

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
    update,
    delete: (shelf) => use((db) => db.delete('state', rangeOf(shelf))),
  };
}
