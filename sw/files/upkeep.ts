/** Takes files away: those over the limits, and those of a user who has left. */
import type { Platform } from '../platform/platform.js';
import type { Limits } from '../storage/limits.js';
import type { Storage } from '../storage/storage.js';
import { isSameUser, nameOf, withReach } from '../storage/user.js';
import { endsWithSession, type Departure, type Sessions } from '../users/sessions/sessions.js';
import type { Shelf, Shelves } from './shelves.js';
import { asStale, unlessPinned, type FileStore } from './store.js';

const MAX_LOOSE_FILES = 300;

export interface Upkeep {
  /** Joins each user's shelves, and drops the files without a pin that were stored longest ago. */
  trim(): Promise<void>;
  /** Erases or sets aside. Resolves to the URLs that were on show without a pin. */
  afterLeaving(departure: Departure): Promise<string[]>;
  /** A new release has these, so no user's copy of them is current. */
  forget(urls: string[]): Promise<void>;
  /** Those without a pin are asked for again, whatever their route says. */
  outdate(test: (url: URL) => boolean): Promise<void>;
  /** Erases every user's files. */
  clear(): Promise<void>;
}

export function createUpkeep(
  { tolerate }: Platform,
  limits: Limits,
  { fileLedger }: Pick<Storage, 'fileLedger'>,
  sessions: Sessions,
  shelves: Shelves,
  store: FileStore,
): Upkeep {
  const all = async () => [...(await shelves.load()).shelves];

  async function looseOn(among: Shelf[]) {
    const lists = among.map(async (shelf) =>
      (await fileLedger.list(shelf.id, 'loose')).map((facts) => ({ ...facts, shelf })),
    );
    return (await Promise.all(lists)).flat();
  }

  async function trim(): Promise<void> {
    for (const shelf of await all()) {
      const [first] = await shelves.of(shelves.ownerOf(shelf));
      if (first && first !== shelf) await store.join(shelf, first);
    }
    const newestFirst = (await looseOn(await all())).sort((a, b) => b.time - a.time);
    let total = 0;
    for (const [i, { shelf, url, bytes }] of newestFirst.entries())
      if (i >= MAX_LOOSE_FILES || (total += bytes) > limits.maxBytes)
        await store.revise(shelf, url, unlessPinned);
  }

  /** As `sessions` treats the user's reads. */
  async function purge(
    shelf: Shelf,
    { ending, erases, spares, unsureSince }: Departure,
  ): Promise<unknown> {
    const owner = shelves.ownerOf(shelf);
    const name = nameOf(owner);
    // Only the cache of an earlier release can have been given to the new session by now.
    const isNew = shelf.id !== 'images' && isSameUser(withReach(owner), sessions.current()?.user);
    if (isNew) return;
    if (ending === 'out')
      return (!name || erases(name)) && !spares(shelves.ownerOf(shelf)) && shelves.remove([shelf]);
    if (owner.kind !== 'cookie' && owner.kind !== 'token') return;
    if (endsWithSession(owner)) return shelves.remove([shelf]);
    for (const { url, time } of await fileLedger.list(shelf.id))
      if (time >= unsureSince) await store.revise(shelf, url, () => undefined);
    return undefined;
  }

  async function afterLeaving(departure: Departure): Promise<string[]> {
    const list = await shelves.load().catch(tolerate('purge'));
    // Where nothing says whose they are, none can stay.
    if (!list) return shelves.removeStrays().then(() => []);
    const hadUsers = list.lastUsers.splice(0).length > 0;
    const present = [...list.shelves];
    const isOnShow = (shelf: Shelf) => {
      const name = nameOf(shelves.ownerOf(shelf));
      return !name || isSameUser(name, departure.name);
    };
    const shown = await looseOn(present.filter(isOnShow)).catch(tolerate('file-unread'));
    await Promise.all([
      ...present.map((shelf) => purge(shelf, departure)),
      hadUsers && shelves.save(),
    ]);
    await shelves.removeStrays();
    return shown?.flatMap(({ url, hadToken }) => (hadToken ? [] : url)) ?? [];
  }

  return {
    trim,
    afterLeaving,
    async outdate(test) {
      for (const { shelf, url, isStale } of await looseOn(await all()))
        if (!isStale && test(new URL(url))) await store.revise(shelf, url, asStale);
    },
    async forget(urls) {
      const outdated = new Set(urls);
      const loose = await all().then(looseOn).catch(tolerate('file-unread'));
      for (const { shelf, url } of loose ?? [])
        if (outdated.has(url)) await store.revise(shelf, url, unlessPinned);
    },
    async clear() {
      await shelves.remove(await all());
      await shelves.removeStrays();
    },
  };
}
