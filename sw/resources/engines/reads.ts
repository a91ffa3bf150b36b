/** An engine's reads: a strategy over what it can work out, with writes shown over the network's replies. */
import { LATE, within } from '../../../src/core/clock.js';
import type { Snapshot } from '../../../src/backends/engine.js';
import { isRefusal } from '../../../src/core/http.js';
import { contextOf, userOf } from '../../repositories/query.js';
import { isOwnRequest, refreshes } from '../../repositories/request-context.js';
import { withStrategy } from '../../repositories/cached.js';
import type { CacheOptions } from '../../repositories/options.js';
import {
  readOnly,
  type Answer,
  type Query,
  type Repository,
} from '../../repositories/repository.js';
import { reshaped } from '../../repositories/requests.js';
import { SOURCE } from '../../repositories/responses.js';
import { hasPending, keyed, localAnswer, placesOf, workedOut } from './answers.js';
import { callOf, resultOf } from './messages.js';
import type { EngineParts } from './parts.js';

/** The network's reply does not wait longer than this for storage. */
const STORAGE_MS = 2000;

export function engineReads(
  parts: EngineParts,
  source: Repository,
  options: CacheOptions,
): Repository {
  const { platform, bodies, collections, pending, engine, stock } = parts;

  /** The network's reply, with the writes that it cannot know of. */
  async function withNewerWrites(query: Query, answer: Answer): Promise<Answer> {
    const { response, time = Date.now() } = answer;
    const places = placesOf(parts, query);
    const isOvertaken = collections.lastChangeTime() > time;
    if (!places.length || !(isOvertaken || hasPending(parts, query, places))) return answer;
    const body = response.ok && (await bodies.read(response));
    if (!body) return answer;
    await Promise.all(places.map(pending.sendsSettled));
    const holdings = await stock.holdings(query, places);
    const call = callOf(engine, query.request);
    const fresh: Snapshot = { ...resultOf(response, body), call, time };
    const [ownName] = engine.collectionsIn(call.url, holdings.options);
    const of: typeof holdings.of = (name) => {
      const holding = holdings.of(name);
      const others = holding.snapshots.filter((snapshot) => snapshot.time !== time);
      return name === ownName ? { ...holding, snapshots: [...others, fresh] } : holding;
    };
    return workedOut(parts, query, { ...holdings, of }) ?? answer;
  }

  function noteReply(query: Query, { response, time }: Answer): void {
    const [place] = placesOf(parts, query);
    if (!place) return;
    const user = userOf(query);
    // Other replies must not answer what the server has refused.
    const work = isRefusal(response.status)
      ? collections
          .of(place, user)
          .record({ state: 'confirmed', kind: 'deny', id: query.key, time: time! })
      : stock.prune(user, place);
    query.waitUntil(work.catch(platform.tolerate('entry-unsaved')));
  }

  const headers = [...(options.ignore?.headers ?? []), ...engine.idleHeaders];
  const inner = withStrategy(
    parts,
    source,
    { read: (query) => localAnswer(parts, query), write: readOnly },
    { ...options, ignore: { ...options.ignore, headers }, onReply: noteReply },
  );

  /** Priming has the `Accept` of whichever request came last, and follows a `Link`. */
  async function prime(given: Query): Promise<Answer | undefined> {
    const kept = [...given.request.headers].filter(([name]) => name !== 'accept');
    const request = new Request(given.request, { headers: kept });
    const answer = await inner.read(keyed(parts, { ...given, request }));
    if (!answer?.response.ok) return answer;
    const place = parts.catalog.locate(given.url)!;
    const next = engine.nextPage(
      callOf(engine, request),
      resultOf(answer.response, undefined),
      place.resource.config,
      stock.optionsAt(place),
    );
    if (!next) return answer;
    if (next.startsAgain) {
      const again = await reshaped(request, next.url, { signal: request.signal });
      return prime({ ...given, url: new URL(next.url), request: again });
    }
    const response = new Response(await bodies.read(answer.response), answer.response);
    response.headers.set('link', `<${next.url}>; rel="next"`);
    return { ...answer, response };
  }

  async function read(given: Query): Promise<Answer | undefined> {
    const context = contextOf(given);
    if (isOwnRequest(context)) return prime(given);
    const query = keyed(parts, given);
    // It names a row that the server has never heard of.
    if (pending.isUnsent(query.url.href)) return localAnswer(parts, query);
    const outbox = pending.load().catch(platform.tolerate('outbox-unread'));
    const answer = await inner.read(query);
    // Only a local answer has its mark yet, and shows the writes already.
    if (!answer || answer.response.headers.has(SOURCE) || refreshes(context)) return answer;
    await within(outbox, STORAGE_MS);
    const shown = withNewerWrites(query, answer).catch(
      (error: unknown) => platform.tolerate('write-unshown')(error) ?? answer,
    );
    const current = await within(shown, STORAGE_MS);
    return current === LATE ? answer : current;
  }
  return { ...inner, read };
}
