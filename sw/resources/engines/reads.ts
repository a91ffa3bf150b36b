/** How a server is read whose queries an engine understands. */
import type { Snapshot } from '../../../src/backends/engine.js';
import { isRefusal } from '../../../src/core/http/messages.js';
import { userOf } from '../../repositories/query.js';
import type { Answer, Query, Repository } from '../../repositories/repository.js';
import { reshaped } from '../../repositories/requests.js';
import type { BackendReads } from '../backend.js';
import { keyed, localAnswer, mayHide, placesOf, workedOut } from './answers.js';
import { callOf, headersAs, tableReplyOf } from './messages.js';
import type { EngineParts } from './parts.js';
import { widened } from './widened.js';

export function engineReads(parts: EngineParts): BackendReads {
  const { platform, bodies, catalog, collections, engine, tableStore } = parts;

  const withWrites: BackendReads['withWrites'] = async (query, answer, body) => {
    const { response, time = Date.now() } = answer;
    const storedTables = await tableStore.storedTables(query, placesOf(parts, query));
    const call = callOf(engine, query.request);
    const fresh: Snapshot = { ...tableReplyOf(response, body), call, time };
    const [ownName] = engine.collectionsIn(call.url, storedTables.options);
    const of: typeof storedTables.of = (name) => {
      const holding = storedTables.of(name);
      const others = holding.snapshots.filter((snapshot) => snapshot.time !== time);
      return name === ownName ? { ...holding, snapshots: [...others, fresh] } : holding;
    };
    return workedOut(parts, query, { ...storedTables, of });
  };

  function noteReply(query: Query, { response, time }: Answer): void {
    const [place] = placesOf(parts, query);
    if (!place) return;
    const user = userOf(query);
    // Other replies must not answer what the server has refused.
    const work = isRefusal(response.status)
      ? collections
          .of(place, user)
          .record({ state: 'confirmed', kind: 'deny', id: query.key, time: time! })
      : tableStore.prune(user, place);
    query.waitUntil(work.catch(platform.tolerate('entry-unsaved')));
  }

  /** Priming has the `Accept` of whichever request came last, and follows a `Link`. */
  async function prime(given: Query, reads: Repository): Promise<Answer | undefined> {
    const kept = [...given.request.headers].filter(([name]) => name !== 'accept');
    const request = new Request(given.request, { headers: kept });
    const answer = await reads.read(keyed(parts, { ...given, request }));
    if (!answer?.response.ok) return answer;
    const place = catalog.locate(given.url)!;
    const next = engine.nextPage(
      callOf(engine, request),
      tableReplyOf(answer.response, undefined),
      place.resource.config,
      tableStore.optionsAt(place),
    );
    if (!next) return answer;
    if (next.startsAgain) {
      const again = await reshaped(request, next.url, { signal: request.signal });
      return prime({ ...given, url: new URL(next.url), request: again }, reads);
    }
    const bytes = await bodies.read(answer.response);
    if (!bytes) return undefined;
    const response = new Response(bytes, answer.response);
    response.headers.set('link', `<${next.url}>; rel="next"`);
    return { ...answer, response };
  }

  return {
    source: (network) => widened(parts, network),
    idleHeaders: engine.idleHeaders,
    keyed: (query) => keyed(parts, query),
    keyedFor(write, url) {
      const request = new Request(url, { headers: headersAs(engine, write.request.headers) });
      return keyed(parts, { ...write, url, request });
    },
    sourcesOf: (query) => placesOf(parts, query).map((place) => ({ place, writer: userOf(query) })),
    localAnswer: (query) => localAnswer(parts, query),
    withWrites,
    noting: () => noteReply,
    prime,
    mayHide: (...args) => mayHide(parts, ...args),
  };
}
