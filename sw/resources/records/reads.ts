/** A resource's reads: a strategy over its collection, with writes shown over the network's replies. */
import { LATE, within } from '../../../src/core/clock.js';
import { isGone, isJsonType, typeOf } from '../../../src/core/http.js';
import { contextOf, keyOf, userOf, withKey } from '../../repositories/query.js';
import { isOwnRequest, refreshes } from '../../repositories/request-context.js';
import { withStrategy } from '../../repositories/cached.js';
import type { CacheOptions } from '../../repositories/options.js';
import {
  readOnly,
  type Answer,
  type Query,
  type Repository,
} from '../../repositories/repository.js';
import { SOURCE, storedHeaders } from '../../repositories/responses.js';
import { keyFor } from '../../storage/key.js';
import type { RecordOptions } from '../record-options.js';
import { currentAnswer, localAnswer } from './answers.js';
import { relatedTo } from './links.js';
import { isBeneathNewRecord } from './list-outcome.js';
import type { RecordParts } from './parts.js';
import { noteReply } from './replies.js';
import { createSpotCheck } from './spot-checks.js';
import { keeperOf, writerAt } from './viewers.js';

/** The network's reply does not wait longer than this for storage. */
const STORAGE_MS = 2000;

export function resourceReads(
  parts: RecordParts,
  source: Repository,
  options: CacheOptions & Pick<RecordOptions, 'public'>,
): Repository {
  const { platform, identity, bodies, catalog, collections, pending, variants } = parts;

  const local = (query: Query) => localAnswer(parts, query);

  /** A public resource's replies are kept once, whoever asks. */
  function asKept(query: Query): Query {
    const place = catalog.locate(query.url)!;
    const user = keeperOf(parts, place, userOf(query));
    return withKey({ ...query, user: user.text }, keyFor(user, keyOf(query)));
  }

  /** The network's reply, with the writes that it cannot know of; nothing if one has removed its record. */
  async function withNewerWrites(query: Query, answer: Answer): Promise<Answer | undefined> {
    const place = catalog.locate(query.url)!;
    const { response, time = Date.now() } = answer;
    const { status } = response;
    const user = userOf(query);
    const changes = pending.changes(user, place);
    if (isGone(status) && isBeneathNewRecord(parts, place, user))
      return (await local(query)) ?? answer;
    const writer = writerAt(parts, place, user);
    const embedsChanges = () =>
      relatedTo(parts, place).some(({ place }) => place && pending.changes(writer, place).length);
    const isOvertaken = () => collections.lastChangeTime() > time;
    if (!isOvertaken() && !changes.length && !embedsChanges()) return answer;
    const isMadeHere = () =>
      changes.some(({ kind, id }) => id === place.id && (kind === 'create' || kind === 'replace'));
    if (isGone(status) && isMadeHere()) return (await local(query)) ?? answer;
    const body = response.ok && isJsonType(typeOf(response)) && (await bodies.read(response));
    if (!body) return answer;
    await pending.sendsSettled(place);
    const headers = storedHeaders(response, body, identity.isCredential);
    const own = { key: keyOf(query), url: query.url.href, time, status, headers, body };
    const shown = currentAnswer(parts, query, place, own, () => answer).catch(
      (error: unknown) => platform.tolerate('write-unshown')(error) ?? answer,
    );
    const current = await within(shown, STORAGE_MS);
    return current === LATE || (!current && !isOvertaken()) ? answer : current;
  }

  const spotCheck = createSpotCheck(parts, source);
  const inner = withStrategy(
    parts,
    source,
    { read: local, write: readOnly },
    { ...options, onReply: (...reply) => noteReply(parts, spotCheck, ...reply) },
  );

  /** Priming asks as the app does. Its own requests, and a replay's, say nothing of that. */
  function noteHeaders(query: Query): void {
    const resource = catalog.named(query.resource?.name);
    if (!resource || isOwnRequest(contextOf(query))) return;
    const { headers } = query.request;
    resource.readWith = Object.keys(variants.askedBy(headers))
      .filter((name) => !identity.isCredential(name))
      .map((name) => [name, headers.get(name)!]);
  }

  async function read(query: Query): Promise<Answer | undefined> {
    noteHeaders(query);
    // It names a record that the server has never heard of.
    if (pending.isUnsent(query.url.href)) return local(query);
    const outbox = pending.load().catch(platform.tolerate('outbox-unread'));
    const answer = await inner.read(query);
    // Only a local answer has its mark yet, and shows the writes already.
    if (!answer || answer.response.headers.has(SOURCE) || refreshes(contextOf(query)))
      return answer;
    await within(outbox, STORAGE_MS);
    return (await withNewerWrites(query, answer)) ?? read(query);
  }
  return { ...inner, read: options.public ? (query) => read(asKept(query)) : read };
}
