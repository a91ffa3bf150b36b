/** Gathers what an engine works from: stored replies, confirmed writes and pending ones. */
import type {
  Engine,
  StoredTable,
  StoredTables,
  Snapshot,
  Stated,
} from '../../../src/backends/engine.js';
import type { Change } from '../../../src/backends/rest/changes.js';
import { isStatement } from '../../../src/backends/statements.js';
import { parentOf } from '../../../src/core/http/patterns.js';
import { userOf } from '../../repositories/query.js';
import type { Query } from '../../repositories/repository.js';
import { parseKey, placePrefix } from '../../storage/entries/key.js';
import type { EntryInfo } from '../../storage/entries/store.js';
import type { User } from '../../storage/user.js';
import type { ResourceMatch } from '../catalog.js';
import type { RecordParts } from '../records/parts.js';
import type { Resource } from '../resource.js';
import { callFrom, headersAs, tableReplyOf } from './messages.js';
import { sharedOptions } from './options.js';

/** A reply's text and its parsed rows, as a multiple of its bytes. */
const PARSED_FACTOR = 5;
/** A collection's log of confirmed writes is cut back to this, and only at twice the length. */
const KEPT_WRITES = 25;
/** A read that started before a write may take this long to be stored. */
const SLOWEST_READ_MS = 300_000;

export interface TableStore {
  /** The dialect's options, from all the resources that lie side by side with this one. */
  optionsAt(place: ResourceMatch): object;
  /** The collections that a call involves, its own first. */
  placesIn(place: ResourceMatch, url: string): ResourceMatch[];
  /** `all` counts the writes whose first attempt is under way. */
  storedTables(query: Query, places: ResourceMatch[], all?: boolean): Promise<StoredTables<object>>;
  /** Forgets the confirmed writes that every stored reply already shows. */
  prune(user: User, place: ResourceMatch): Promise<void>;
}

const nameOf = ({ collection }: ResourceMatch) => collection.slice(collection.lastIndexOf('/') + 1);

const statedIn = (change: Change): Stated[] =>
  isStatement(change)
    ? [
        change.state === 'pending'
          ? { statement: change.row }
          : { statement: change.row, time: change.time, stale: change.stale || change.inexact },
      ]
    : [];

export function createTableStore(parts: RecordParts, engine: Engine): TableStore {
  const { storage, catalog, collections, pending } = parts;
  const shelf = storage.memory.shelf<Snapshot>();

  const optionsByRoot = new Map<string, object>();

  function optionsAt({ resource }: ResourceMatch): object {
    const root = parentOf(resource.url.href);
    const isBeside = ({ url, engine }: Resource) => engine && parentOf(url.href) === root;
    if (!optionsByRoot.has(root))
      optionsByRoot.set(root, sharedOptions(catalog.resources.filter(isBeside)));
    return optionsByRoot.get(root)!;
  }

  const placesIn = (place: ResourceMatch, url: string): ResourceMatch[] =>
    engine
      .collectionsIn(url, optionsAt(place))
      .flatMap((name) => catalog.collectionAt(`${parentOf(place.collection)}/${name}`) ?? [])
      .filter(({ resource }) => resource.engine);

  /** None if another header of the app's, such as a tenant's, sets it apart from the query. */
  async function snapshotOf(
    { request }: Query,
    { resource }: ResourceMatch,
    info: EntryInfo,
  ): Promise<Snapshot[]> {
    const call = callFrom(info.url, parseKey(info.key).extra);
    if (!call || !resource.cache.suits(info, headersAs(engine, request.headers, call))) return [];
    const known = shelf.recall(info.key);
    if (known?.time === info.time && known.stale === info.stale) return [known];
    const entry = await resource.cache.store.get(info.key);
    if (!entry) return [];
    const snapshot = {
      ...tableReplyOf(entry, entry.body),
      call,
      time: entry.time,
      stale: info.stale,
    };
    shelf.remember(info.key, snapshot, entry.size * PARSED_FACTOR);
    return [snapshot];
  }

  async function snapshotsAt(query: Query, place: ResourceMatch): Promise<Snapshot[]> {
    const collection = collections.of(place, userOf(query));
    await collection.ready();
    const infos = [...collection.lists.values()];
    return (await Promise.all(infos.map((info) => snapshotOf(query, place, info)))).flat();
  }

  async function storedTables(
    query: Query,
    places: ResourceMatch[],
    all?: boolean,
  ): Promise<StoredTables<object>> {
    const user = userOf(query);
    const logs = places.map((place) => collections.of(place, user));
    const [snapshots] = await Promise.all([
      Promise.all(places.map((place) => snapshotsAt(query, place))),
      pending.load(),
    ]);
    const waiting = () => places.map((place) => pending.changes(user, place, all));
    const isPartial = () => waiting().some((changes) => changes.some((one) => one.isPartial));
    while (isPartial()) await pending.fill(waiting().flat());

    // At one moment, so that each write is either confirmed or pending.
    const held = waiting().map((changes, i): [string, StoredTable] => {
      const place = places[i]!;
      const { id, idType, order } = place.resource.config;
      const confirmed = logs[i]!.changes.inOrder();
      const done = new Set(confirmed.map(({ write }) => write));
      const writes = [...confirmed, ...changes.filter(({ write }) => !done.has(write))];
      return [
        nameOf(place),
        { id, idType, order, snapshots: snapshots[i]!, writes: writes.flatMap(statedIn) },
      ];
    });
    const byName = new Map(held);
    return {
      options: optionsAt(places[0]!),
      of: (name) => byName.get(name) ?? { snapshots: [], writes: [] },
      isUnsent: pending.isUnsent,
    };
  }

  async function prune(user: User, place: ResourceMatch): Promise<void> {
    const { changes, user: keeper } = collections.of(place, user);
    const { byKey } = changes;
    if (byKey.size < 2 * KEPT_WRITES) return;
    const { store, eviction } = place.resource.cache;
    const options = optionsAt(place);
    // Its rows are also in the replies that embed them.
    const since = (await store.list(placePrefix(keeper, `${parentOf(place.collection)}/`)))
      .filter((info) => !info.change)
      .filter(({ url }) => engine.collectionsIn(url, options).includes(nameOf(place)))
      .reduce((oldest, { time }) => Math.min(oldest, time), Date.now() - SLOWEST_READ_MS);
    const spent = [...byKey]
      .sort(([, a], [, b]) => a.time - b.time)
      .slice(0, -KEPT_WRITES)
      .filter(([, { time }]) => time < since);
    await eviction.delete(spent.map(([key]) => key));
  }

  return { optionsAt, placesIn, storedTables, prune };
}
