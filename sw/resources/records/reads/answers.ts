/** Answers a resource's reads from a snapshot, the rest of its collection, and the writes since. */
import { Lru } from '../../../../src/core/lru.js';
import type { Why } from '../../../../src/core/worker-messages.js';
import type { Changes } from '../../../../src/backends/rest/changes.js';
import type { CollectionState } from '../../../../src/backends/rest/collection-state.js';
import { keyOf, note, userOf } from '../../../repositories/query.js';
import type { Answer, Query } from '../../../repositories/repository.js';
import { madeAnswer, PENDING, UNAPPLIED, withWrites } from '../../../repositories/responses.js';
import { answerFrom } from '../../../repositories/caching/stored.js';
import { keyFor } from '../../../storage/entries/key.js';
import type { User } from '../../../storage/user.js';
import type { ResourceMatch } from '../../catalog.js';
import type { Collection } from '../collection.js';
import { withRelations } from './embedding.js';
import { embeddedItem, itemOutcome } from './item-outcome.js';
import { readingOf, type Reading } from '../collection-state.js';
import { linksOf, relatedTo } from './links.js';
import { listOutcome, ownCopy } from './list-outcome.js';
import { withBytes, type ReadResult, type RenderedRead, type ResourceRead } from './outcome.js';
import type { RecordParts } from '../parts.js';
import { stateWithPending } from '../state-with-pending.js';
import { hintAtPublic, othersPresent, writerAt } from '../writes/viewers.js';

const MAX_REMEMBERED = 100;
const REMEMBERED_BYTES = 2e6;

/** Outcomes last as long as the knowledge that they follow from. */
const outcomes = new WeakMap<
  CollectionState,
  Lru<string, { outcome: RenderedRead; grounds: unknown[] }>
>();

/** What an outcome rests on beside that knowledge. Each array is replaced when it changes. */
const groundsOf = ({ pending, links }: ResourceRead): unknown[] => [
  pending,
  ...links.flatMap((link) => (link.place ? [link.confirmed, link.pending] : [])),
];

async function found(parts: RecordParts, question: ResourceRead): Promise<ReadResult | Why> {
  const { key, place, known } = question;
  const mayBeList =
    place.id === undefined || parts.serverFacts.of(place.resource).extraLists?.includes(place.id);
  const list = mayBeList ? ownCopy(parts, question) : undefined;
  const finding =
    list || place.id === undefined
      ? await listOutcome(parts, question, list)
      : itemOutcome(parts, question);
  if (typeof finding === 'string') return finding;
  const isDenied = known.confirmed.some(
    ({ kind, id, time }) => kind === 'deny' && id === key.text && time > finding.time,
  );
  return isDenied ? 'refused' : finding;
}

async function outcomeOf(parts: RecordParts, question: ResourceRead): Promise<RenderedRead> {
  const { key, own, known } = question;
  if (!outcomes.has(known)) outcomes.set(known, new Lru());
  const remembered = outcomes.get(known)!;
  const name = `${key.text} ${own?.time}`;
  const grounds = groundsOf(question);
  const memo = remembered.get(name);
  if (memo?.grounds.every((ground, i) => ground === grounds[i])) return memo.outcome;
  const direct = await found(parts, question);
  const plain = (direct === 'miss' && (await embeddedItem(parts, question))) || direct;
  // A miss may end when a parent is queued, which nothing here would show.
  if (typeof plain === 'string') return plain;
  const finding = question.links.length ? await withRelations(parts, question, plain) : plain;
  if (!finding) return 'incomplete';
  const outcome = withBytes(finding);
  if (finding.isFleeting || typeof outcome === 'string') return outcome;
  remembered.trim(MAX_REMEMBERED, REMEMBERED_BYTES);
  remembered.set(name, { outcome, grounds }, outcome.reply?.body?.byteLength ?? 0);
  return outcome;
}

/** Whether nothing newer is known, so that a hit need parse nothing. */
function isUpToDate(
  { pending }: RecordParts,
  collection: Collection,
  place: ResourceMatch,
  own: Reading,
): boolean {
  const followsLists = place.id !== undefined || place.resource.config.dialect;
  const newest = Math.max(
    collection.changes.newestTime,
    followsLists ? collection.newestListTime : 0,
  );
  return (
    own.status >= 300 || (own.time >= newest && !pending.changes(collection.user, place).length)
  );
}

const isUnchangedSince = (time: number, { confirmed, pending }: Changes): boolean =>
  !pending.length && (confirmed.at(-1)?.time ?? 0) <= time;

/**
 * The answer to `query`, given its own snapshot if there is one. `asStored` makes the answer from
 * the snapshot's own bytes, for when they are still right.
 */
export async function currentAnswer(
  parts: RecordParts,
  query: Query,
  place: ResourceMatch,
  own: Reading | undefined,
  asStored: () => Answer,
): Promise<Answer | undefined> {
  const {
    url,
    request: { headers },
  } = query;
  const user = place.resource.config.public ? writerAt(parts, place, userOf(query)) : userOf(query);
  const collection = parts.collections.of(place, user);
  await collection.ready();
  const linksNow = () => linksOf(parts, relatedTo(parts, place), user);
  if (own && isUpToDate(parts, collection, place, own)) {
    const isAlone = own.status >= 300 || !relatedTo(parts, place).length;
    if (isAlone || (await linksNow()).every((link) => isUnchangedSince(own.time, link)))
      return asStored();
  }

  const { known, pending } = await stateWithPending(parts, collection.user, place, headers);
  const links = await linksNow();
  const outcome = await outcomeOf(parts, {
    url,
    key: keyOf(query),
    place,
    user,
    headers,
    own,
    pending,
    known,
    links,
  });
  if (typeof outcome === 'string') return void note(query, outcome);

  if (outcome.pending) note(query, 'pending');
  const basis = collection.lists.get(outcome.key!);
  if (basis) place.resource.cache.eviction.touch(basis);
  const { reply, derived, time, stale, unapplied = 0 } = outcome;
  const answer = reply
    ? {
        ...madeAnswer(reply, url, derived ? 'derived' : 'cache', time, outcome.pending),
        took: own?.took,
      }
    : { ...asStored(), time };
  return withWrites({ ...answer, stale }, UNAPPLIED, unapplied);
}

/** An answer that cannot show what waits under the app's other identity says that something does. */
function withOthersPending(
  parts: RecordParts,
  place: ResourceMatch,
  user: User,
  answer: Answer,
): Answer {
  const count = othersPresent(parts, place, user)
    .flatMap((other) => parts.pending.changes(other, place))
    .filter(({ id, onlyHidesRow }) => !onlyHidesRow && (place.id ?? id) === id).length;
  if (!count) return answer;
  hintAtPublic(parts, place);
  return { ...withWrites(answer, PENDING, count), stale: true };
}

/** The answer from what is stored and queued. */
export async function localAnswer(parts: RecordParts, query: Query): Promise<Answer | undefined> {
  const place = parts.catalog.locate(query.url)!;
  const collection = parts.collections.of(place, userOf(query));
  const key = place.resource.config.public ? keyFor(collection.user, keyOf(query)) : keyOf(query);
  const { cache } = place.resource;
  await cache.settled();
  const [entry] = await Promise.all([
    collection.lacks(key) ? undefined : cache.get(key, query.request),
    collection.ready(),
    parts.pending.load(),
  ]);
  const answer = await currentAnswer(parts, query, place, entry && readingOf(entry), () =>
    answerFrom(entry!, query),
  );
  return answer && withOthersPending(parts, place, collection.user, answer);
}
