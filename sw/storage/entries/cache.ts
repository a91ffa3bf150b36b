/** The entries of one store: their variants, their order in time, invalidation and removal. */
import { ended, sleep } from '../../../src/core/clock.js';
import { fingerprint, sameBytes } from '../../../src/core/http/hashes.js';
import type { Platform } from '../../platform/platform.js';
import { evicting, type Eviction } from './eviction.js';
import { parseKey, prefixesOf, variantKey, type Key, type KeyRange } from './key.js';
import type { Limits } from '../limits.js';
import { withMemoryTier } from './memory-tier.js';
import type { Memory } from '../memory.js';
import { infoOf, type Entry, type EntryInfo, type Store } from './store.js';
import { createSignal } from '../../platform/signal.js';

/** A read on its way to the cache. A sweep that covers it meanwhile marks it. */
export interface Ticket {
  key: Key;
  url: string;
  time: number;
  stale?: boolean;
  removed?: boolean;
  /** Its request's headers pick the variant that it replaces. Default: the one that was asked for in the same way. */
  request?: Request;
}

/** Whether a variant can answer a request with these headers. */
export type Suits = (info: EntryInfo, headers: Headers) => boolean;

/** Names entries: those in the range that pass `test`. */
export interface EntrySelection extends KeyRange {
  test?: (key: Key, read: { url: string; time: number }) => boolean;
}

export type Sweep = 'stale' | 'removed';

/** An entry that has been kept, the one that it replaced, and whether the two differ. */
export interface Replacement {
  entry: Entry;
  old?: Entry;
  changed: boolean;
  /** The key's last entry, of any variant. */
  newest?: Entry;
}

/** What a caller says of an entry. The cache adds the rest. */
export type NewEntry = Omit<Entry, 'key' | 'used' | 'size'>;

/** Stands for the key of a sweep, which all reads wait for. */
const EVERY_KEY = '';

const variantName = ({ variant, asked }: NewEntry | EntryInfo) =>
  fingerprint(JSON.stringify([variant, asked]));

/** Saving blocks the worker's thread, which must first pass a large body on to the page. */
const headStart = ({ size }: Entry) => size > 100_000 && sleep(Math.min(size / 60_000, 100));

export class Cache {
  readonly tickets = new Set<Ticket>();
  /** Hears of each new, changed or (without `info`) removed entry. */
  onChange?: (key: Key, info?: EntryInfo, sameBody?: boolean) => void;
  /** The same news, for any number of listeners that need only the key. */
  readonly onTouch = createSignal<Key>();
  readonly store: Store;
  readonly eviction: Eviction;
  readonly suits: Suits;
  readonly #platform: Platform;
  readonly #memory: Memory;
  /** Work that a read of this key must wait for. */
  readonly #busy = new Map<string, Promise<unknown>>();

  constructor(platform: Platform, limits: Limits, memory: Memory, backing: Store, suits: Suits) {
    const { isInMemory = false } = backing;
    this.#platform = platform;
    this.#memory = memory;
    this.suits = suits;
    this.store = isInMemory ? backing : withMemoryTier(platform, backing, memory.shelf());
    this.eviction = evicting(platform, limits, this.store, isInMemory, (key) =>
      this.#tell(parseKey(key)),
    );
  }

  #tell(key: Key, info?: EntryInfo, sameBody?: boolean): void {
    this.onChange?.(key, info, sameBody);
    this.onTouch.fire(key);
  }

  #inTurn<T>(key: string, after: unknown[], work: () => Promise<T>): Promise<T> {
    const result = Promise.all(after).then(work);
    const done: Promise<unknown> = ended(result).then(
      () => this.#busy.get(key) === done && this.#busy.delete(key),
    );
    this.#busy.set(key, done);
    return result;
  }

  #busyWith(key: Key): unknown[] {
    return [this.#busy.get(EVERY_KEY), this.#busy.get(key.text)];
  }

  /** Resolves once all that was put or swept so far can be read. */
  settled(): Promise<unknown> | undefined {
    return this.#busy.size ? Promise.all(this.#busy.values()) : undefined;
  }

  #olderVariants(key: Key): Promise<EntryInfo[]> {
    return this.store.list(variantKey(key, '').text);
  }

  /** The newest variant holds the key, and the others lie beneath it. */
  async #olderVariant(key: Key, suits: (info: EntryInfo) => boolean): Promise<Entry | undefined> {
    const suitable = (await this.#olderVariants(key)).filter(suits);
    const [best] = suitable.sort((a, b) => b.time - a.time);
    return best && this.store.get(best.key);
  }

  /** The entry for this key whose variant suits the request. */
  async get(key: Key, { headers }: Request): Promise<Entry | undefined> {
    if (this.#busy.size) await Promise.all(this.#busyWith(key));
    const newest = await this.store.get(key.text);
    if (!newest) return undefined;
    this.eviction.touch(newest);
    if (this.suits(newest, headers)) return newest;
    const older = await this.#olderVariant(key, (info) => this.suits(info, headers));
    if (older) this.eviction.touch(older);
    return older;
  }

  /** Keeps the entry unless a newer one is there. Resolves once it is saved. */
  async put(key: Key, fields: NewEntry, ticket?: Ticket): Promise<Replacement | undefined> {
    const size = fields.body.byteLength;
    const entry: Entry = { key: key.text, ...fields, used: this.#platform.stamp(), size };
    const after = [...this.#busyWith(key), headStart(entry)];
    const saving: Promise<void>[] = [];
    const outcome = await this.#inTurn(key.text, after, async () => {
      const newest = entry.change ? undefined : await this.store.get(key.text);
      const suits = (info: EntryInfo) =>
        ticket?.request
          ? this.suits(info, ticket.request.headers)
          : variantName(info) === variantName(entry);
      const isOtherVariant = newest && !suits(newest);
      const old = isOtherVariant ? await this.#olderVariant(key, suits) : newest;
      const last = newest && { ...newest };
      if (ticket?.removed || (old && old.time > entry.time)) return undefined;
      entry.stale = ticket?.stale;
      if (old?.pins?.length) entry.pins = [...new Set([...old.pins, ...(entry.pins ?? [])])];
      const changed = !old || old.status !== entry.status || !sameBytes(old.body, entry.body);
      if (isOtherVariant) saving.push(this.#save(variantKey(key, variantName(newest)), newest));
      if (isOtherVariant && old) saving.push(this.eviction.delete([old.key]));
      saving.push(
        changed || isOtherVariant ? this.#save(key, entry) : this.#renew(key, old, entry),
      );
      return { entry, old, changed, newest: last };
    });
    await Promise.all(saving);
    return outcome;
  }

  #save(key: Key, entry: Entry): Promise<void> {
    const keyed = entry.key === key.text ? entry : { ...entry, key: key.text };
    this.#tell(key, infoOf(keyed));
    return this.eviction.put(keyed);
  }

  /** A newer time for the same bytes can wait; if it is lost, the entry only looks older. */
  async #renew(key: Key, old: Entry, entry: Entry): Promise<void> {
    const [wasStale, pins] = [old.stale, `${old.pins}`];
    Object.assign(old, infoOf(entry));
    this.#tell(key, infoOf(old), true);
    this.eviction.touch(old);
    if (wasStale || old.stale || pins !== `${old.pins}`) await this.eviction.update([infoOf(old)]);
  }

  /**
   * Removes a key's variants that are older than this read, and stops older reads from refilling it.
   * With `headers`, it may leave those that do not suit them.
   */
  remove({ key, time }: Ticket, headers?: Headers): Promise<void> {
    for (const ticket of this.tickets)
      if (ticket.key.text === key.text && ticket.time < time) ticket.removed = true;
    return this.#inTurn(key.text, [this.#busy.get(key.text)], async () => {
      const newest = await this.store.get(key.text);
      if (!newest || newest.time > time) return;
      const all = [newest, ...(await this.#olderVariants(key))];
      // The others are found by way of the newest.
      const isSpared = (info: EntryInfo) =>
        headers && !this.suits(info, headers) && !this.suits(newest, headers);
      await this.eviction.delete(all.filter((info) => !isSpared(info)).map((info) => info.key));
    });
  }

  /** Marks the selected entries stale or removes them, and likewise the reads under way. */
  sweep({ test, ...range }: EntrySelection, action: Sweep): Promise<EntryInfo[]> {
    const prefixes = prefixesOf(range);
    for (const ticket of this.tickets) {
      const isInRange = prefixes.some((prefix) => ticket.key.text.startsWith(prefix));
      if (isInRange && (!test || test(ticket.key, ticket))) ticket[action] = true;
    }
    return this.#inTurn(EVERY_KEY, [...this.#busy.values()], async () => {
      try {
        const inRange = await Promise.all(prefixes.map((prefix) => this.store.list(prefix)));
        const found = inRange.flat().filter((info) => !test || test(parseKey(info.key), info));
        if (action === 'removed') await this.eviction.delete(found.map(({ key }) => key));
        else if (found.length) await this.#markStale(found);
        return found;
      } catch (error) {
        // Memory must not answer with what the store could not be told about.
        this.#memory.forgetAll();
        throw error;
      }
    });
  }

  #markStale(found: EntryInfo[]): Promise<void> {
    const infos = found.map((info) => ({ ...info, stale: true }));
    for (const info of infos) this.#tell(parseKey(info.key), info, true);
    return this.eviction.update(infos);
  }
}
