/** One user's records at one GraphQL endpoint. They are worked out from the store's entries, and never stored. */
import type { Effect } from '../../../src/backends/graphql/effects.js';
import { Graph, type Origin } from '../../../src/backends/graphql/graph.js';
import { Overlay, type Write } from '../../../src/backends/graphql/overlay.js';
import { field, parseJson } from '../../../src/core/json.js';
import type { NormalizeOptions } from '../../../src/core/protocols/options.js';
import { serial } from '../../../src/core/serial.js';
import type { Cache } from '../../storage/entries/cache.js';
import { prefixesOf } from '../../storage/entries/key.js';
import type { Limits } from '../../storage/limits.js';
import { OVERHEAD_BYTES } from '../../storage/memory.js';
import { infoOf, type Entry, type EntryInfo } from '../../storage/entries/store.js';
import type { User } from '../../storage/user.js';
import type { WaitingCall } from './route-protocol.js';

/** With more entries changed than this, one listing costs less than asking for each. */
const FEW_KEYS = 20;
/** How much memory a byte of a reply takes as records. */
const BYTES_PER_BYTE = 4;
/** Of the worker's memory, what one endpoint's records may take; and of that, what a new graph starts with at most. */
const MEMORY_SHARE = 0.5;
const KEPT_SHARE = 0.75;

const sizeOf = (infos: EntryInfo[]) => infos.reduce((sum, { size }) => sum + size, 0);

/** What the entry of a confirmed mutation holds. */
export interface Confirmed {
  mutation: Effect[];
  sent: number;
  /** That of the queued write, which reads go on showing for as long as it is in the outbox. */
  round?: string;
}

/** Which entries a read may rest on. */
export interface EntryFilter {
  /** Equal for the reads that take the same entries. */
  name: string;
  takes(info: EntryInfo): boolean;
}

interface Neighbours {
  cache: Cache;
  limits: Limits;
  options: NormalizeOptions;
  /** Puts what a stored reply shows into the graph. */
  observe(graph: Graph, entry: Entry, origin: Origin): void;
  weighs(bytes: number): void;
}

export class Endpoint {
  readonly #neighbours: Neighbours;
  readonly #prefixes: string[];
  readonly #infos = new Map<string, EntryInfo>();
  /** The keys of the entries that have changed since `#infos` was right; `undefined` for all. */
  #touched?: Set<string>;
  readonly #inTurn = serial();
  #graph: Graph;
  /** The entries in the graph. */
  #origins = new Map<string, Origin>();
  /** The times of the replies that reads have put into the graph themselves. */
  readonly #lent = new Set<number>();
  #bytes = 0;
  /** Replies of this time and before are left out, for want of memory. */
  #floor = 0;
  /** The graph has values of replies that have been replaced. */
  #hasLeftovers = false;
  /** The view that the graph is up to date with. */
  #view?: string;
  #confirmed: (Write & Pick<Confirmed, 'round'>)[] = [];
  readonly #parsed = new Map<string, Confirmed | undefined>();
  #overlay?: { overlay: Overlay; waiting?: WaitingCall[] };

  constructor(user: User, place: string, neighbours: Neighbours) {
    this.#neighbours = neighbours;
    this.#prefixes = prefixesOf({ user, at: [place] });
    this.#graph = new Graph(neighbours.options);
  }

  touch(key: string): void {
    this.#touched?.add(key);
  }

  async #list(): Promise<void> {
    const { cache } = this.#neighbours;
    await cache.settled();
    const keys = this.#touched && this.#touched.size <= FEW_KEYS ? [...this.#touched] : undefined;
    if (keys && !keys.length) return;
    this.#touched = new Set();
    this.#view = undefined;
    try {
      const entries = await Promise.all(keys?.map((key) => cache.store.get(key)) ?? []);
      const listed = keys
        ? []
        : await Promise.all(this.#prefixes.map((prefix) => cache.store.list(prefix)));
      for (const key of keys ?? [...this.#infos.keys()]) this.#infos.delete(key);
      for (const info of [
        ...entries.flatMap((entry) => (entry ? infoOf(entry) : [])),
        ...listed.flat(),
      ])
        this.#infos.set(info.key, info);
    } catch (error) {
      this.#touched = undefined;
      throw error;
    }
  }

  /** All of the endpoint's entries. */
  entries(): Promise<EntryInfo[]> {
    return this.#inTurn(async () => (await this.#list(), [...this.#infos.values()]));
  }

  #confirmedIn(infos: EntryInfo[]): (Write & Pick<Confirmed, 'round'>)[] {
    for (const key of this.#parsed.keys()) if (!this.#infos.has(key)) this.#parsed.delete(key);
    const writes = infos.flatMap(({ key, change, time, stale }) => {
      if (!change) return [];
      if (!this.#parsed.has(key)) {
        const json = parseJson(change);
        this.#parsed.set(
          key,
          Array.isArray(field(json, 'mutation')) ? (json as object as Confirmed) : undefined,
        );
      }
      const known = this.#parsed.get(key);
      return known
        ? [
            {
              state: 'confirmed' as const,
              effects: known.mutation,
              sent: Number(known.sent),
              round: known.round,
              time,
              stale,
            },
          ]
        : [];
    });
    return writes.sort((a, b) => a.time - b.time);
  }

  /** Whether the graph has only what the store does. What a reply has shown goes with it, since the server may have refused it since. */
  #restsOn(infos: EntryInfo[], replies: Map<string, EntryInfo>): boolean {
    // A confirmed write is forgotten once the stored replies are newer, which those that they replaced are not.
    if (this.#hasLeftovers && [...this.#parsed.keys()].some((key) => !this.#infos.has(key)))
      return false;
    const byTime = new Map(infos.map((info) => [info.time, info]));
    for (const time of this.#lent)
      if (byTime.get(time)?.call && time > this.#floor) this.#lent.delete(time);
    return (
      [...this.#origins.keys()].every((key) => replies.has(key)) &&
      [...this.#lent].every((time) => byTime.has(time))
    );
  }

  /** Begins a new graph, of as many of the newest replies as leave it room to grow. */
  #startOver(replies: EntryInfo[], room: number): void {
    this.#graph = new Graph(this.#neighbours.options);
    this.#origins = new Map();
    this.#lent.clear();
    this.#bytes = 0;
    this.#hasLeftovers = false;
    let left = room * KEPT_SHARE;
    this.#floor =
      replies.toSorted((a, b) => b.time - a.time).find(({ size }) => (left -= size) < 0)?.time ?? 0;
  }

  async #takeIn(view: EntryFilter): Promise<void> {
    const { cache, limits, observe, weighs } = this.#neighbours;
    const infos = [...this.#infos.values()].filter(view.takes);
    const replies = new Map(infos.filter(({ call }) => call).map((info) => [info.key, info]));
    const fresh = () =>
      [...replies.values()].filter(
        ({ key, time }) => time > (this.#origins.get(key)?.rank ?? this.#floor),
      );
    const room = (limits.maxMemoryBytes * MEMORY_SHARE) / BYTES_PER_BYTE;
    // Replies that have been replaced leave their records behind.
    const most = Math.min(room, sizeOf([...replies.values()]) * 3);
    if (!this.#restsOn(infos, replies) || this.#bytes + sizeOf(fresh()) > most)
      this.#startOver([...replies.values()], room);

    for (const entry of await Promise.all(fresh().map(({ key }) => cache.store.get(key)))) {
      if (!entry) continue;
      const origin = { key: entry.key, rank: entry.time };
      const replaced = this.#origins.get(entry.key);
      if (replaced) replaced.stale = this.#hasLeftovers = true;
      this.#origins.set(entry.key, origin);
      this.#bytes += entry.size;
      observe(this.#graph, entry, origin);
    }
    for (const [key, origin] of this.#origins) origin.stale = replies.get(key)?.stale;
    this.#confirmed = this.#confirmedIn(infos);
    this.#overlay = undefined;
    this.#view = view.name;
    weighs(this.#bytes * BYTES_PER_BYTE + OVERHEAD_BYTES);
  }

  #overlayWith(waiting: WaitingCall[] | undefined): Overlay {
    if (this.#overlay && this.#overlay.waiting === waiting) return this.#overlay.overlay;
    const rounds = new Set(waiting?.map(({ round }) => round));
    const pending = (waiting ?? []).map(({ shows, time, mayHaveArrived }): Write => ({
      state: 'pending',
      time,
      mayHaveArrived,
      effects: shows.flatMap((text) => (parseJson(text) ?? []) as object as Effect[]),
    }));
    const confirmed = this.#confirmed.filter(({ round }) => !round || !rounds.has(round));
    this.#overlay = { overlay: new Overlay(this.#graph, [...confirmed, ...pending]), waiting };
    return this.#overlay.overlay;
  }

  /** Whether the graph has the stored replies of this time. */
  reaches(time: number): boolean {
    return time > this.#floor;
  }

  /** A read has put its own reply into the graph. Unless that is stored, it serves no other. */
  lend(time: number, size: number): void {
    if (!this.#lent.has(time)) this.#bytes += size;
    this.#lent.add(time);
    this.#view = undefined;
  }

  /** Calls `read` with all that is stored and queued at that moment, while nothing else can change it. */
  withRecords<T>(
    view: EntryFilter,
    waiting: () => WaitingCall[] | undefined,
    read: (overlay: Overlay) => T,
  ): Promise<T> {
    return this.#inTurn(async () => {
      // A write is confirmed before it leaves the outbox, so with nothing touched it is in one or the other.
      do {
        await this.#list();
        if (this.#view !== view.name) await this.#takeIn(view);
      } while (this.#touched?.size);
      return read(this.#overlayWith(waiting()));
    });
  }
}
