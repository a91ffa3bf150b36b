/** What a pin holds once a download has ended, and what it lets go of. */
import { TABLE } from '../../../src/backends/rest/copies.js';
import type { MissReason } from '../../../src/core/worker-messages.js';
import { parseKey } from '../../storage/entries/key.js';
import type { Downloaded } from './download.js';
import { PAGE_PART } from './lists.js';
import type { PinParts } from './parts.js';
import type { OwnedPin, PinStore, StoredPin } from './stored-pin.js';
import { ROWS_PART } from './tables.js';

export interface Settling {
  finish(owned: OwnedPin, result: Downloaded): Promise<void>;
  /** Lets go of all that the pin holds but `kept`. */
  release(owned: OwnedPin, kept: Pick<StoredPin, 'lists' | 'fileUrls'>): Promise<void>;
}

/** Another try would end the same. */
const LASTING: MissReason[] = ['refused', 'no-route', 'cors'];

/** These may pass by themselves. */
const isInterrupted = ({ missing }: Downloaded) =>
  missing.some(({ reason }) => reason === 'offline' || reason === 'signed-out');

/** What an earlier download stored still opens, unless the server has said that it is gone. */
function withEarlier(pin: StoredPin, { gone, ...result }: Downloaded): Partial<StoredPin> {
  const had = new Set(
    [...Object.keys(pin.lists), ...pin.fileUrls].filter((url) => !gone.includes(url)),
  );
  const failed = result.missing
    .filter(({ url, reason }) => had.has(url) || !LASTING.includes(reason))
    .map(({ url }) => url);
  if (!failed.length) return { ...result, refreshedAt: Math.floor(pin.run!.startedAt) };
  const isWhole = pin.refreshedAt !== undefined && failed.every((url) => had.has(url));
  return {
    ...result,
    ...(isWhole && { rows: pin.rows, files: pin.files, bytes: pin.bytes }),
    lists: {
      ...Object.fromEntries(Object.entries(pin.lists).filter(([url]) => had.has(url))),
      ...result.lists,
    },
    fileUrls: [...new Set([...pin.fileUrls.filter((url) => had.has(url)), ...result.fileUrls])],
    // The files of a list that was not reached are missing as they were.
    missing: [
      ...new Map([...pin.missing, ...result.missing].map((miss) => [miss.url, miss])).values(),
    ].filter(({ url }) => !had.has(url) && !result.lists[url] && !result.fileUrls.includes(url)),
  };
}

export function createSettling(
  { files, sessions }: Pick<PinParts, 'files' | 'sessions'>,
  store: PinStore,
  isPresent: (owned: OwnedPin) => boolean,
): Settling {
  async function release(
    owned: OwnedPin,
    { lists, fileUrls }: Pick<StoredPin, 'lists' | 'fileUrls'>,
  ): Promise<void> {
    const { user, pin } = owned;
    // Replies that it no longer needs may be evicted. A table, what a table has replaced, and all of a removed pin go at once.
    await store.release(
      pin,
      Object.values(lists),
      ({ key, url }) => parseKey(key).extra === TABLE || !Object.keys(lists).length || !!lists[url],
    );
    await files.release(sessions.ownerOf(user), pin.id, fileUrls);
  }

  async function finish(owned: OwnedPin, result: Downloaded): Promise<void> {
    const { pin } = owned;
    const isOver = !isInterrupted(result);
    Object.assign(pin, withEarlier(pin, result));
    if (isOver) pin.run = undefined;
    // A user who has signed out meanwhile has had it erased.
    if (!isPresent(owned)) return;
    await store.dropParts(owned, (name) => {
      const list = name.split(' ')[1]!;
      return name.startsWith(PAGE_PART)
        ? isOver || list in result.lists
        : isOver && name.startsWith(ROWS_PART) && !pin.lists[list];
    });
    await store.save(owned);
    if (isOver) await release(owned, pin);
  }

  return { finish, release };
}
