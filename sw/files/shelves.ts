/** Which caches of files there are, and whose each is. */
import type { Platform } from '../platform/platform.js';
import type { CacheName } from '../storage/file-caches.js';
import type { ShelfList, StoredShelf } from '../storage/file-ledger.js';
import type { Storage } from '../storage/storage.js';
import { isSameUser, parseUser, type User } from '../storage/user.js';
import type { Sessions } from '../users/sessions/sessions.js';

export type Shelf = StoredShelf;

/** Earlier releases had one cache, which was the present session's. */
const EARLIER = 'images';

export const cacheOf = ({ id }: Shelf): CacheName => (id === EARLIER ? id : `files ${id}`);

export interface Shelves {
  /** Rejects if IndexedDB does. */
  load(): Promise<ShelfList>;
  current(): ShelfList | undefined;
  save(): Promise<unknown>;
  ownerOf(shelf: Shelf): User;
  /** Oldest first. A user who has come back to a name has two, until they are joined. */
  of(user: User): Promise<Shelf[]>;
  /** The user's first, which is made if there is none. */
  make(user: User): Promise<Shelf>;
  exists(shelf: Shelf): boolean;
  remove(shelves: Shelf[]): Promise<unknown>;
  /** Deletes the caches that are nobody's, as a worker that is stopped halfway leaves them. */
  removeStrays(): Promise<unknown>;
}

export function createShelves(
  { tolerate }: Platform,
  { files, fileLedger, onReset }: Pick<Storage, 'files' | 'fileLedger' | 'onReset'>,
  sessions: Sessions,
): Shelves {
  let list: ShelfList | undefined;
  let loading: Promise<ShelfList> | undefined;
  onReset.listen(() => (list = loading = undefined));

  const save = async () => list && fileLedger.saveShelves(list);
  const ownerOf = ({ owner }: Shelf) => sessions.ownerOf(parseUser(owner));

  async function adoptEarlier(user: User): Promise<Shelf[]> {
    if (!(await files.has(EARLIER))) return [];
    const keys = await (await files.open(EARLIER)).keys();
    await Promise.all(
      keys.map(({ url }) =>
        fileLedger.update(EARLIER, url, () => ({ url, time: 1, bytes: 0, pins: [] })),
      ),
    );
    return [{ id: EARLIER, owner: user.text }];
  }

  async function read(): Promise<ShelfList> {
    // Taken first: if a sign sets off this reading, the earlier cache is not the next user's.
    const session = sessions.current() ?? (await sessions.load());
    const saved = await fileLedger.readShelves();
    if (saved) return (list = saved);
    list = { shelves: await adoptEarlier(session.user), lastUsers: [] };
    if (list.shelves.length) await save();
    return list;
  }

  const load = () =>
    (loading ??= read().catch((error: unknown) => {
      loading = undefined;
      throw error;
    }));

  const ownedBy = ({ shelves }: ShelfList, user: User) =>
    shelves.filter((shelf) => isSameUser(ownerOf(shelf), sessions.ownerOf(user)));

  async function make(user: User): Promise<Shelf> {
    const loaded = await load();
    const [first] = ownedBy(loaded, user);
    if (first) return first;
    const shelf = { id: crypto.randomUUID(), owner: sessions.ownerOf(user).text };
    loaded.shelves.push(shelf);
    await save();
    return shelf;
  }

  async function remove(shelves: Shelf[]): Promise<unknown> {
    if (!list || !shelves.length) return;
    list.shelves = list.shelves.filter((shelf) => !shelves.includes(shelf));
    await Promise.all([
      files.delete(...shelves.map(cacheOf)),
      ...shelves.map(({ id }) => fileLedger.delete(id)),
    ]);
    return save();
  }

  async function removeStrays(): Promise<unknown> {
    const names = await files.names();
    const known = list?.shelves.map(cacheOf) ?? [];
    const isShelf = (name: CacheName) => name === EARLIER || name.startsWith('files ');
    return files.delete(...names.filter((name) => isShelf(name) && !known.includes(name)));
  }

  // The session forgets the names of past identities, so the labels must have them by then.
  sessions.onBequest.listen(() =>
    load()
      .then(({ shelves }) => {
        for (const shelf of shelves) shelf.owner = ownerOf(shelf).text;
        return shelves.length && save();
      })
      .catch(tolerate('file-unsaved')),
  );

  return {
    load,
    current: () => list,
    save,
    ownerOf,
    of: async (user) => ownedBy(await load(), user),
    make,
    exists: (shelf) => !!list?.shelves.includes(shelf),
    remove,
    removeStrays,
  };
}
