/** The files on the shelves: their bytes and their facts, which change together. */
import { SerialByKey } from '../../src/core/serial.js';
import { ANY_VARIANT, type FileCache } from '../storage/file-caches.js';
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
  /** Resolves to whether the file stays. */
  revise(shelf: Shelf, url: string, revision: Revision): Promise<boolean>;
  /** Moves every file to `to`, and removes `from`. */
  join(from: Shelf, to: Shelf): Promise<void>;
}

/** For bytes whose facts a stop of the worker has kept from the disk. */
const unknownAt = (url: string): FileFacts => ({ url, time: 0, bytes: 0, pins: [] });

const united = (...pins: (string[] | undefined)[]) => [...new Set(pins.flatMap((of) => of ?? []))];

export function createFileStore(
  { files, fileLedger }: Pick<Storage, 'files' | 'fileLedger'>,
  shelves: Shelves,
): FileStore {
  const turns = new SerialByKey();

  const handles = new WeakMap<Shelf, FileCache>();

  /** Opening a cache costs as much as a look-up in it. */
  async function opened(shelf: Shelf): Promise<FileCache> {
    ensure(shelf);
    if (!handles.has(shelf)) handles.set(shelf, await files.open(cacheOf(shelf)));
    return handles.get(shelf)!;
  }

  const match = async (shelf: Shelf, url: string) =>
    shelves.exists(shelf) ? (await opened(shelf)).match(url, ANY_VARIANT) : undefined;

  /** Trimming must not take a file between its arrival and its pin. */
  const inTurn = <T>({ id }: Shelf, url: string, work: () => Promise<T>) =>
    turns.run(`${id} ${url}`, work);

  async function on(shelf: Shelf, url: string): Promise<StoredFile | undefined> {
    const response = await match(shelf, url);
    if (!response) return undefined;
    const facts = await fileLedger.get(shelf.id, url);
    return { ...(facts ?? unknownAt(url)), shelf, response };
  }

  async function find(among: Shelf[], url: string): Promise<StoredFile | undefined> {
    const copies = await Promise.all(among.map((shelf) => on(shelf, url)));
    return copies.flatMap((copy) => copy ?? []).sort((a, b) => b.time - a.time)[0];
  }

  async function has(among: Shelf[], url: string): Promise<boolean> {
    const copies = await Promise.all(among.map((shelf) => match(shelf, url)));
    return copies.some((copy) => copy?.ok);
  }

  function ensure(shelf: Shelf): void {
    if (!shelves.exists(shelf)) throw new TypeError("The file's user has left.");
  }

  const put: FileStore['put'] = (shelf, response, facts) => {
    const { url } = facts();
    return inTurn(shelf, url, async () => {
      const cache = await opened(shelf);
      await cache.put(url, response);
      ensure(shelf);
      await fileLedger.update(shelf.id, url, (old) => ({
        ...facts(),
        pins: united(old?.pins, facts().pins),
      }));
    });
  };

  const revise: FileStore['revise'] = (shelf, url, revision) =>
    inTurn(shelf, url, async () => {
      if (!shelves.exists(shelf)) return false;
      const isKept = await fileLedger.update(shelf.id, url, (facts) =>
        revision(facts ?? unknownAt(url)),
      );
      if (!isKept) await (await opened(shelf)).delete(url, ANY_VARIANT);
      return isKept;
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
    const isBusy = turns.busyKeys().some((name) => name.startsWith(from.id));
    if (!hasMore && !isBusy) await shelves.remove([from]);
  }

  return { find, has, put, revise, join };
}
