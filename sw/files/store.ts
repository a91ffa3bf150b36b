/** The files on the shelves: their bytes and their facts, which change together. */
import { ended } from '../../src/core/clock.js';
import { ANY_VARIANT } from '../storage/file-caches.js';
import type { FileFacts } from '../storage/file-ledger.js';
import type { Storage } from '../storage/storage.js';
import { cacheOf, type Shelf, type Shelves } from './shelves.js';

export interface StoredFile extends FileFacts {
  shelf: Shelf;
  response: Response;
}

/** Gives the new facts; `undefined` removes the file. */
export type Revision = (facts: FileFacts) => FileFacts | undefined;

export const unlessPinned: Revision = (facts) => (facts.pins.length ? facts : undefined);

export const asStale: Revision = (facts) => ({ ...facts, isStale: true });

export interface FileStore {
  /** The newest copy. */
  find(shelves: Shelf[], url: string): Promise<StoredFile | undefined>;
  has(shelves: Shelf[], url: string): Promise<boolean>;
  /** Leaves the old copy if the body fails. The old copy's pins hold the new one. */
  put(shelf: Shelf, response: Response, facts: () => FileFacts): Promise<void>;
  /** Resolves to whether the file was there. */
  revise(shelf: Shelf, url: string, revision: Revision): Promise<boolean>;
  /** Moves every file to `to`, and removes `from`. */
  join(from: Shelf, to: Shelf): Promise<void>;
}

const factsOf = ({ shelf, response, ...facts }: StoredFile): FileFacts => facts;

const united = (...pins: (string[] | undefined)[]) => [...new Set(pins.flatMap((of) => of ?? []))];

export function createFileStore(
  { files, fileLedger }: Pick<Storage, 'files' | 'fileLedger'>,
  shelves: Shelves,
): FileStore {
  const busy = new Map<string, Promise<unknown>>();

  /** Trimming must not take a file between its arrival and its pin. */
  function inTurn<T>({ id }: Shelf, url: string, work: () => Promise<T>): Promise<T> {
    const name = `${id} ${url}`;
    const result = Promise.resolve(busy.get(name)).then(work);
    const done: Promise<unknown> = ended(result).then(
      () => busy.get(name) === done && busy.delete(name),
    );
    busy.set(name, done);
    return result;
  }

  async function on(shelf: Shelf, url: string): Promise<StoredFile | undefined> {
    const response = await files.match(cacheOf(shelf), url);
    if (!response) return undefined;
    const facts = await fileLedger.get(shelf.id, url);
    return { url, time: 0, bytes: 0, pins: [], ...facts, shelf, response };
  }

  async function find(among: Shelf[], url: string): Promise<StoredFile | undefined> {
    const copies = await Promise.all(among.map((shelf) => on(shelf, url)));
    return copies.flatMap((copy) => copy ?? []).sort((a, b) => b.time - a.time)[0];
  }

  async function has(among: Shelf[], url: string): Promise<boolean> {
    const copies = await Promise.all(among.map((shelf) => files.match(cacheOf(shelf), url)));
    return copies.some((copy) => copy?.ok);
  }

  function ensure(shelf: Shelf): void {
    if (!shelves.exists(shelf)) throw new TypeError("The file's user has left.");
  }

  const put: FileStore['put'] = (shelf, response, facts) => {
    const { url } = facts();
    return inTurn(shelf, url, async () => {
      ensure(shelf);
      const cache = await files.open(cacheOf(shelf));
      const [old] = await Promise.all([fileLedger.get(shelf.id, url), cache.put(url, response)]);
      ensure(shelf);
      await fileLedger.put(shelf.id, { ...facts(), pins: united(old?.pins, facts().pins) });
    });
  };

  const revise: FileStore['revise'] = (shelf, url, revision) =>
    inTurn(shelf, url, async () => {
      if (!shelves.exists(shelf)) return false;
      const file = await on(shelf, url);
      const next = file && revision(factsOf(file));
      if (file && !next) await (await files.open(cacheOf(shelf))).delete(url, ANY_VARIANT);
      await (next ? fileLedger.put(shelf.id, next) : fileLedger.delete(shelf.id, url));
      return !!file;
    });

  async function join(from: Shelf, to: Shelf): Promise<void> {
    to.hasDownloads ||= from.hasDownloads;
    for (const facts of await fileLedger.list(from.id)) {
      const newest = await find([to, from], facts.url);
      if (newest?.shelf === from) await put(to, newest.response, () => facts);
      else if (facts.pins.length)
        await revise(to, facts.url, (own) => ({ ...own, pins: united(own.pins, facts.pins) }));
      await revise(from, facts.url, () => undefined);
    }
    // What has arrived meanwhile waits for the next time.
    const hasMore = (await fileLedger.list(from.id)).length > 0;
    const isBusy = [...busy.keys()].some((name) => name.startsWith(from.id));
    if (!hasMore && !isBusy) await shelves.remove([from]);
  }

  return { find, has, put, revise, join };
}
