/** A resource's reads: a strategy over what its back end can work out, with writes shown over the network's replies. */
import { LATE, within } from '../../src/core/clock.js';
import { isGone, isJsonType, typeOf } from '../../src/core/http/messages.js';
import { withStrategy } from '../repositories/caching/cached.js';
import type { CacheOptions } from '../repositories/options.js';
import { contextOf } from '../repositories/query.js';
import { readOnly, type Answer, type Query, type Repository } from '../repositories/repository.js';
import { isOwnRequest, refreshes } from '../repositories/request-context.js';
import { SOURCE, UNAPPLIED, withWrites } from '../repositories/responses.js';
import type { Backend } from './backend.js';
import type { RecordParts } from './records/parts.js';

/** The network's reply does not wait longer than this for storage. */
const STORAGE_MS = 2000;
const MAX_REPEATS = 2;

export function resourceReads(
  parts: RecordParts,
  backend: Backend,
  source: Repository,
  options: CacheOptions,
): Repository {
  const { platform, bodies, collections, pending } = parts;
  const { localAnswer } = backend;

  /** The network's reply, with the writes that it cannot know of; nothing if it must be asked for again. */
  async function withNewerWrites(
    query: Query,
    answer: Answer,
    mayAskAgain: boolean,
  ): Promise<Answer | undefined> {
    const { response, time = Date.now() } = answer;
    if (isGone(response.status) && backend.isAwaited?.(query))
      return (await localAnswer(query)) ?? answer;
    const sources = backend.sourcesOf(query);
    const waiting = () => sources.flatMap(({ place, writer }) => pending.changes(writer, place));
    const isOvertaken = () => collections.lastChangeTime() > time;
    if (!sources.length || !(isOvertaken() || waiting().length)) return answer;
    const body = response.ok && isJsonType(typeOf(response)) && (await bodies.read(response));
    if (!body) return answer;

    await Promise.all(sources.map(({ place }) => pending.sendsSettled(place)));
    const shown = backend
      .withWrites(query, answer, body)
      .catch((error: unknown): typeof LATE => platform.tolerate('write-unshown')(error) ?? LATE);
    const current = await within(shown, STORAGE_MS);
    if (current && current !== LATE) return current;
    // A write has removed its record, or moved its rows, while it was on its way.
    if (!current && isOvertaken() && mayAskAgain) return undefined;
    const unshown = new Set(
      waiting().flatMap(({ write, onlyHidesRow }) => (onlyHidesRow ? [] : [write])),
    );
    return withWrites(answer, UNAPPLIED, unshown.size);
  }

  const headers = [...(options.ignore?.headers ?? []), ...backend.idleHeaders];
  const inner = withStrategy(
    parts,
    source,
    { read: localAnswer, write: readOnly },
    { ...options, ignore: { ...options.ignore, headers }, onReply: backend.noting(source) },
  );

  async function read(given: Query, triesLeft: number): Promise<Answer | undefined> {
    const context = contextOf(given);
    if (backend.prime && isOwnRequest(context) && context.purpose !== 'pin')
      return backend.prime(given, inner);
    const query = backend.keyed(given);
    // It names a record that the server has never heard of.
    if (pending.isUnsent(query.url.href)) return localAnswer(query);
    const outbox = pending.load().catch(platform.tolerate('outbox-unread'));
    const answer = await inner.read(query);
    // Only a local answer has its mark yet, and shows the writes already.
    if (!answer || answer.response.headers.has(SOURCE) || refreshes(context)) return answer;
    await within(outbox, STORAGE_MS);
    return (await withNewerWrites(query, answer, triesLeft > 0)) ?? read(given, triesLeft - 1);
  }

  return { ...inner, read: (query) => read(query, MAX_REPEATS) };
}
