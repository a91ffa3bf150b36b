/** What an engine can answer from stored replies and the writes since. */
import type { StoredTables } from '../../../src/backends/engine.js';
import { isStatement } from '../../../src/backends/statements.js';
import { parentOf } from '../../../src/core/http/patterns.js';
import { keyOf, note, userOf, withKey } from '../../repositories/query.js';
import type { Answer, Query } from '../../repositories/repository.js';
import { madeAnswer, UNAPPLIED, withWrites } from '../../repositories/responses.js';
import { answerFrom } from '../../repositories/caching/stored.js';
import { makeKey } from '../../storage/entries/key.js';
import type { User } from '../../storage/user.js';
import type { ResourceMatch } from '../catalog.js';
import { keeperOf } from '../records/writes/viewers.js';
import { callOf, extraOf, replyOf } from './messages.js';
import type { EngineParts } from './parts.js';

/** The read under the key of its stored reply, which has the headers that the engine names. */
export function keyed(parts: EngineParts, query: Query): Query {
  const { url, request } = query;
  const user = keeperOf(parts, parts.catalog.locate(url)!, userOf(query));
  const extra = extraOf(callOf(parts.engine, request));
  return withKey({ ...query, user: user.text }, makeKey(user, url, extra));
}

/** None for what lies beneath a collection, such as a procedure: only its own reply answers that. */
export function placesOf({ catalog, tableStore }: EngineParts, { url }: Query): ResourceMatch[] {
  const place = catalog.locate(url)!;
  return place.id === undefined ? tableStore.placesIn(place, url.href) : [];
}

const hasPending = ({ pending }: EngineParts, query: Query, places: ResourceMatch[]): boolean =>
  places.some((place) => pending.changes(userOf(query), place).length);

export function workedOut(
  { platform, engine }: EngineParts,
  query: Query,
  storedTables: StoredTables<object>,
): Answer | undefined {
  const worked = engine.answer(callOf(engine, query.request), storedTables);
  if (worked.advice) platform.hint(`postgrest ${worked.advice}`, worked.advice);
  if ('why' in worked) return void note(query, worked.why);
  const { result, isOwn, time, stale, pending, unapplied } = worked;
  if (pending) note(query, 'pending');
  const from = isOwn ? 'cache' : 'derived';
  const answer = { ...madeAnswer(replyOf(result), query.url, from, time, pending), stale };
  return withWrites(answer, UNAPPLIED, unapplied);
}

export async function localAnswer(parts: EngineParts, query: Query): Promise<Answer | undefined> {
  const { catalog, collections, pending, tableStore } = parts;
  const { cache } = catalog.locate(query.url)!.resource;
  const places = placesOf(parts, query);
  const involved = places.map((place) => collections.of(place, userOf(query)));
  await cache.settled();
  const [entry] = await Promise.all([
    involved[0]?.lacks(keyOf(query)) ? undefined : cache.get(keyOf(query), query.request),
    pending.load(),
    ...involved.map((collection) => collection.ready()),
  ]);
  const own = entry && answerFrom(entry, query);
  const storedAt = entry?.time ?? 0;
  const isWritten =
    hasPending(parts, query, places) ||
    involved.some(({ changes }) => changes.newestTime > storedAt);
  const isNewest = involved.every(({ newestListTime }) => newestListTime <= storedAt);
  if (!places.length || (own && !isWritten && isNewest)) return own;

  const storedTables = await tableStore.storedTables(query, places);
  const answer = workedOut(parts, query, storedTables);
  if (!answer && own && isWritten)
    parts.platform.hint(
      `postgrest ${query.url.pathname}`,
      `The stored reply to ${query.url.pathname}${query.url.search} is older than a write whose effect on it cannot be told, so it is not used. Reading the whole table, with all its columns, usually settles that.`,
    );
  if (!answer) return isWritten ? undefined : own;
  const isDenied = involved[0]!.changes
    .inOrder()
    .some(({ kind, id, time }) => kind === 'deny' && id === query.key && time > answer.time!);
  return isDenied ? void note(query, 'refused') : { ...answer, took: own?.took };
}

export function mayHide(
  { catalog, collections, pending, engine, tableStore }: EngineParts,
  user: User,
  url: URL,
  target: ResourceMatch,
): boolean {
  const place = catalog.locate(url)!;
  const root = parentOf(place.collection);
  if (root !== parentOf(target.collection)) return false;
  // A procedure may read or write any table.
  if ((place.id ?? target.id ?? target.action) !== undefined) return true;
  if (
    tableStore.placesIn(place, url.href).some(({ collection }) => collection === target.collection)
  )
    return false;
  return engine.mayDrawOnOthers(url.href, tableStore.optionsAt(place), (name) => {
    const table = catalog.collectionAt(`${root}/${encodeURIComponent(name)}`);
    const hasWrites = (one: ResourceMatch) =>
      pending.changes(user, one).length > 0 ||
      collections.of(one, user).changes.inOrder().some(isStatement);
    return !!table && hasWrites(table);
  });
}
