/** What a reply to a read says about the rest of its collection. */
import { isGone, isRefusal } from '../../../src/core/http/messages.js';
import { idOf } from '../../../src/core/records/shapes.js';
import { isPlain, itemCopy, listCopy, type ListCopy } from '../../../src/backends/rest/copies.js';
import { keyOf, userOf } from '../../repositories/query.js';
import type { Answer, Query } from '../../repositories/repository.js';
import type { Kept } from '../../repositories/caching/storing.js';
import type { Catalog, ResourceMatch } from '../catalog.js';
import type { Resource } from '../resource.js';
import { extraListCopy } from './reads/extra-lists.js';
import type { Collection } from './collection.js';
import { union } from './server-facts.js';
import { readingOf, type Reading } from './collection-state.js';
import { embeddersOf } from './reads/links.js';
import { hintAtMissingIds } from './missing-ids.js';
import type { RecordParts } from './parts.js';
import type { SpotCheck } from './reads/spot-checks.js';

/** A read that started before a change may take this long to be stored. */
const SLOWEST_READ_MS = 300_000;
const MAX_EMBEDDED_CHANGES = 1000;
const MAX_STUDIED_QUERIES = 100;

/** The time of the oldest stored item of each record. */
const itemTimes = ({ locate }: Catalog, { items }: Collection) =>
  new Map(
    [...items.values()]
      .sort((a, b) => b.time - a.time)
      .map(({ url, time }) => [locate(new URL(url))?.id, time]),
  );

function idsLost(before: ListCopy, after: ListCopy, idField?: string): string[] {
  const ids = before.rows.map((row) => idOf(row, idField)!);
  // Rows at the end of a list that did not shrink may only have been pushed past a silent cap.
  const mayBeCapped = !after.plan && after.rows.length >= ids.length;
  return ids
    .slice(0, mayBeCapped ? ids.findLastIndex((id) => after.find(id)) + 1 : undefined)
    .filter((id) => id !== undefined && !after.find(id));
}

/** Rows that the whole list had and no longer has must not live on in other replies. */
async function noteVanished(
  catalog: Catalog,
  query: Query,
  collection: Collection,
  { entry, old }: Kept,
): Promise<void> {
  if (!old || !isPlain(keyOf(query)) || collection.lists.size + collection.items.size < 2) return;
  const { format } = collection.resource;
  const known = await collection.know(query.request.headers, true);
  const before = listCopy(readingOf(old), format);
  const after = known.lists.find(({ key }) => key === entry.key);
  if (!before || !after || after.partial) return;
  const items = itemTimes(catalog, collection);
  const livingOn = idsLost(before, after, format.id).filter(
    (id) => items.has(id) || known.lists.some((list) => list.find(id)),
  );
  await Promise.all(
    livingOn.map((id) =>
      collection.record({ state: 'confirmed', kind: 'gone', id, time: entry.time }),
    ),
  );
}

/** Forgets the changes that every stored reply already shows. */
async function pruneChanges(parts: RecordParts, collection: Collection): Promise<void> {
  const { changes, lists, resource } = collection;
  if (!changes.byKey.size) return;
  const since = [...lists.values()].reduce(
    (time, list) => Math.min(time, list.time),
    Date.now() - SLOWEST_READ_MS,
  );
  const items = itemTimes(parts.catalog, collection);
  // Replies of other resources may embed the record as it was.
  const kept = new Set(
    embeddersOf(parts, resource).length ? changes.inOrder().slice(-MAX_EMBEDDED_CHANGES) : [],
  );
  const spent = [...changes.byKey].filter(
    ([, change]) =>
      !kept.has(change) && change.time < Math.min(since, items.get(change.id) ?? Infinity),
  );
  await resource.cache.eviction.delete(spent.map(([key]) => key));
}

/** Notes where the newest create has gone, in the first unsorted list that has it. */
function noteNewRowPosition(
  { serverFacts }: RecordParts,
  { resource, changes }: Collection,
  { entry, old }: Kept,
): void {
  const create = changes.inOrder().findLast(({ kind }) => kind === 'create');
  if (!create || create.time > entry.time || !old || old.time > create.time) return;
  const list = listCopy(readingOf(entry), resource.format);
  if (!list || list.rows.length < 3 || !(list.plan ? !list.plan.order : list.plain)) return;
  const index = list.rows.indexOf(list.find(create.id)!);
  const isFirst = index === 0 && !list.plan?.window?.start;
  // Somebody else's record may have come after it, so a place between two old rows is the only other proof.
  const earlier = listCopy(readingOf(old), resource.format);
  const isOld = (i: number) => !!earlier?.find(idOf(list.rows[i] ?? {}, resource.format.id) ?? '');
  const isLast = index === list.rows.length - 1 && !list.partial;
  const landing = isFirst
    ? 'first'
    : isLast
      ? 'last'
      : isOld(index - 1) && isOld(index + 1)
        ? 'among'
        : undefined;
  if (landing && serverFacts.of(resource).landing !== 'among')
    serverFacts.learn(resource, { landing });
}

/** An item's URL may turn out to hold a list. */
function learnFromItem(
  { serverFacts }: RecordParts,
  place: ResourceMatch,
  collection: Collection,
  reading: Reading,
): void {
  const { resource, id } = place;
  const copy =
    itemCopy(reading, resource.format) ?? extraListCopy(reading, place, serverFacts.of(resource));
  if (copy) serverFacts.learnFrom(resource, copy);
  const { extraLists } = serverFacts.of(resource);
  if (!copy || 'row' in copy || extraLists?.includes(id!)) return;
  serverFacts.learn(resource, { extraLists: union(extraLists, [id!]) });
  collection.findLists();
}

/** By resource, the sets of parameters whose lists have been looked into. */
const studiedQueries = new WeakMap<Resource, Set<string>>();

/** Parses a list only if it may show something new. */
function learnFromList(
  { serverFacts, platform }: RecordParts,
  { resource, params, extraList }: ResourceMatch,
  reading: Reading,
): void {
  const { list, empty, landing, idField } = serverFacts.of(resource);
  const studied = studiedQueries.get(resource) ?? new Set();
  const names = reading.key.query.replace(/=[^&]*/g, '');
  const isNested = Object.keys(params).length > 0;
  const lacksIds = !extraList && (!idField || idField !== (resource.format.id ?? idField));
  const isNews =
    list === undefined ||
    (isNested && (empty === undefined || !landing)) ||
    ((!!names || lacksIds) && !studied.has(names) && studied.size < MAX_STUDIED_QUERIES);
  const copy = isNews && listCopy(reading, resource.format, !!extraList);
  if (!copy) return;
  if (lacksIds) hintAtMissingIds(platform, resource, copy.rows);
  if (copy.rows.length) studiedQueries.set(resource, studied.add(names));
  serverFacts.learnFrom(resource, copy);
}

export function noteReply(
  parts: RecordParts,
  spotCheck: SpotCheck,
  query: Query,
  { response, time }: Answer,
  stored: Promise<Kept | undefined>,
): void {
  const { platform, bodies, catalog, serverFacts, collections } = parts;
  const place = catalog.locate(query.url)!;
  const { resource, id } = place;
  const collection = collections.of(place, userOf(query));
  if (isRefusal(response.status)) {
    const isRecordGone = id !== undefined && isGone(response.status) && isPlain(keyOf(query));
    const edit = isRecordGone
      ? ({ kind: 'gone', id } as const)
      : ({ kind: 'deny', id: query.key } as const);
    return query.waitUntil(collection.record({ ...edit, state: 'confirmed', time: time! }));
  }

  async function study(): Promise<void> {
    const [kept] = await Promise.all([stored, serverFacts.load(resource)]);
    if (!kept) return;
    if (id !== undefined) return learnFromItem(parts, place, collection, readingOf(kept.entry));
    learnFromList(parts, place, readingOf(kept.entry));
    if (place.extraList) return;
    await collection.ready(true);
    noteNewRowPosition(parts, collection, kept);
    await noteVanished(catalog, query, collection, kept);
    await pruneChanges(parts, collection);
  }

  // Not before the body is in: reads must not wait for one that stalls.
  const studied = bodies.readings.get(response)?.then(() => {
    const work = study();
    collection.waitFor(work);
    return work;
  });
  if (!studied) return;
  async function compare(): Promise<void> {
    if (id === undefined && !place.extraList && (await stored))
      await spotCheck(query, place).catch(platform.tolerate('spot-check'));
  }
  query.waitUntil(studied.then(compare, platform.tolerate('entry-unsaved')));
}
