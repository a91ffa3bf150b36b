/** A pin as it is stored. It is an entry of its user's, and so is named, set aside and erased with their others. */
import { utf8 } from '../../../src/core/http/hashes.js';
import type { Pin } from '../../../src/core/worker-messages.js';
import { makeKey, parseKey, type Key } from '../../storage/entries/key.js';
import type { Storage } from '../../storage/storage.js';
import type { Entry, EntryInfo } from '../../storage/entries/store.js';
import type { User } from '../../storage/user.js';
import { PIN_PLACE } from '../pin-place.js';

/** What is kept of one list, for its next delta. */
export interface ListState {
  /** The stamp to ask from. */
  since?: string;
  /** The server gives only the rows after a stamp, and not those at it. */
  isStrict?: boolean;
  /** Its rows are in a table. Otherwise its pages are stored, with the changes since. */
  hasTable: boolean;
  changes: number;
  /** The URLs of its stored pages, and their bytes. */
  pages: string[];
  bytes: number;
  /** It has several pages; and its count is in a header, so that a HEAD gives it. */
  isPaged: boolean;
  isCountedInHeader: boolean;
  /** For pages that share one URL, as GraphQL's do: those from before this time are no longer its own. */
  loadedAt?: number;
}

export interface StoredPin extends Omit<Pin, 'complete'> {
  id: string;
  urls: string[];
  /** That of the server whose credentials say whose it is. */
  origin: string;
  /** By URL. */
  lists: Record<string, ListState>;
  fileUrls: string[];
  /** Present from the start of a download or a refresh until it has loaded all that it can. */
  run?: { startedAt: number; isCancelled?: boolean };
}

export interface OwnedPin {
  user: User;
  pin: StoredPin;
}

export interface PinStore {
  /** Everyone's, and the info of every entry that some pin holds. */
  readAll(): Promise<{ pins: OwnedPin[]; held: EntryInfo[] }>;
  save(owned: OwnedPin): Promise<void>;
  /** The pin's own records, such as the pages of a download that is under way. */
  part(owned: OwnedPin, name: string): Promise<Entry | undefined>;
  savePart(
    owned: OwnedPin,
    name: string,
    part: Pick<Entry, 'headers' | 'body' | 'time'>,
  ): Promise<void>;
  dropParts(owned: OwnedPin, test: (name: string) => boolean): Promise<unknown>;
  /** Lets go of its entries, but for the pages of these lists. One that `isDropped` is removed, unless another pin holds it. */
  release(
    pin: StoredPin,
    kept: ListState[],
    isDropped: (info: EntryInfo) => boolean,
  ): Promise<void>;
}

export function createPinStore(
  { cacheOf, allCaches }: Storage,
  stamp: () => number,
  ownerOf: (user: User) => User,
): PinStore {
  const keyOf = ({ user, pin }: OwnedPin, part = ''): Key =>
    makeKey(ownerOf(user), new URL(`${PIN_PLACE}/${pin.id}`), encodeURIComponent(part));

  async function savePart(
    owned: OwnedPin,
    name: string,
    part: Parameters<PinStore['savePart']>[2],
  ): Promise<void> {
    const key = keyOf(owned, name);
    await cacheOf().put(key, { ...part, url: key.place, status: 200, pins: [owned.pin.id] });
  }

  async function readAll(): ReturnType<PinStore['readAll']> {
    await Promise.all(allCaches().map((cache) => cache.settled()));
    const infos = await Promise.all(allCaches().map(({ store }) => store.list('')));
    const held = infos.flat().filter(({ pins }) => pins?.length);
    const pins: OwnedPin[] = [];
    for (const info of held) {
      const { user, place, extra } = parseKey(info.key);
      const entry = place.startsWith(PIN_PLACE) && !extra && (await cacheOf().store.get(info.key));
      if (entry)
        pins.push({ user, pin: JSON.parse(new TextDecoder().decode(entry.body)) as StoredPin });
    }
    return { pins, held };
  }

  async function release(
    { id }: StoredPin,
    kept: ListState[],
    isDropped: (info: EntryInfo) => boolean,
  ): Promise<void> {
    const keptSince = new Map<string, number>();
    for (const { pages, loadedAt = 0 } of kept)
      for (const url of pages)
        keptSince.set(url, Math.min(keptSince.get(url) ?? Infinity, loadedAt));
    const isKept = ({ url, time }: EntryInfo) =>
      url.startsWith(PIN_PLACE) || time >= (keptSince.get(url) ?? Infinity);
    for (const cache of allCaches()) {
      await cache.settled();
      const loose = (await cache.store.list(''))
        .filter((info) => info.pins?.includes(id) && !isKept(info))
        .map((info) => ({ ...info, pins: info.pins!.filter((other) => other !== id) }));
      await cache.eviction.update(loose);
      await cache.eviction.delete(
        loose.filter((info) => !info.pins.length && isDropped(info)).map(({ key }) => key),
      );
    }
  }

  return {
    readAll,
    release,
    savePart,
    save: (owned) =>
      savePart(owned, '', { headers: [], body: utf8(JSON.stringify(owned.pin)), time: stamp() }),
    part: (owned, name) => cacheOf().store.get(keyOf(owned, name).text),
    dropParts(owned, test) {
      const { user, place } = keyOf(owned);
      return cacheOf().sweep(
        { user, at: [place], test: ({ extra }) => test(decodeURIComponent(extra)) },
        'removed',
      );
    },
  };
}
