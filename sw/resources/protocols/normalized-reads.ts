/** The reads of a route with `normalize`: each query's own reply, or what the records and the writes make of it. */
import { observe } from '../../../src/backends/graphql/observing.js';
import { isChange, type Change, type Overlay } from '../../../src/backends/graphql/overlay.js';
import { readQuery, type Reading } from '../../../src/backends/graphql/reading.js';
import { within } from '../../../src/core/clock.js';
import { utf8 } from '../../../src/core/http/hashes.js';
import { isStreamType, typeOf } from '../../../src/core/http/messages.js';
import { isRow, printJson, sameJson, type Json, type Row } from '../../../src/core/json.js';
import type { GraphqlCall } from '../../../src/core/protocols/graphql/index.js';
import { succeeded, type Calls } from '../../../src/core/protocols/protocol.js';
import { possibleIds } from '../../../src/core/records/temporary-ids.js';
import { contained, isDoubt, UNKNOWN_QUERY } from '../../../src/model/doubt.js';
import { headersFrom, joined, type CallReader } from '../../repositories/caching/call-by-call.js';
import { contextOf, note, userOf } from '../../repositories/query.js';
import type { Answer, Query } from '../../repositories/repository.js';
import { refreshes } from '../../repositories/request-context.js';
import { madeAnswer, UNAPPLIED, withWrites } from '../../repositories/responses.js';
import type { Endpoints } from './endpoints.js';
import type { ProtocolParts } from './route-protocol.js';

/** A reply from the network does not wait longer than this to learn of the queued writes. */
const STORAGE_MS = 1000;

const NAMELESS =
  'A GraphQL reply has objects with an id and no __typename, so they are no records. Select __typename; or if no two records have the same id, as with Relay, write normalize: { globalIds: true }.';

/** What the server has said to one call. */
interface Said {
  data: Row;
  time: number;
  size: number;
  stale?: boolean;
  /** Its entry says which call it answers. An earlier release's does not, and one that has only just come has none. */
  isLabelled?: boolean;
}

/** What one call is to be answered with. */
interface Outcome {
  /** Absent if it is just what the server said. */
  data?: Row;
  time: number;
  stale: boolean;
  shown: Change[];
  doubted: Change[];
}

const isPending = ({ write }: Change) => write.state === 'pending';

const countOf = (changes: Change[]) => new Set(changes.filter(isPending)).size;

export function normalizedReads(
  { platform, bodies, waitingCalls }: ProtocolParts,
  endpoints: Endpoints,
  {
    dataIn,
    lastConfirmedAt,
  }: { dataIn(text: string): Json | undefined; lastConfirmedAt(): number },
): Pick<CallReader<GraphqlCall>, 'local' | 'fresh'> {
  const waitingFor = (query: Query) => waitingCalls.at(userOf(query), query.url);

  function outcomeFrom({ data, origins, doubted }: Reading, said?: Said): Outcome {
    const used = [...origins];
    const times = used.map((origin) => (isChange(origin) ? origin.write.time : origin.rank));
    return {
      data: sameJson(data, said?.data) ? undefined : data,
      time: times.reduce((oldest, time) => Math.min(oldest, time), said?.time ?? Date.now()),
      // A query's own reply says when it is due, whichever others have brought some of it up to date.
      stale:
        (said ? !!said.stale : used.some(({ stale }) => stale)) ||
        [...doubted].some((change) => !isPending(change)),
      shown: used.filter(isChange),
      doubted: [...doubted],
    };
  }

  function outcomeOf(
    query: Query,
    overlay: Overlay,
    { operation }: GraphqlCall,
    said?: Said,
  ): Outcome | undefined {
    const reading = operation?.isPlain
      ? contained(() => readQuery(overlay, operation.fields, said?.time))
      : UNKNOWN_QUERY;
    if (overlay.graph.hasNamelessRecords) platform.hint('graphql', NAMELESS);
    for (const advice of isDoubt(reading) ? [said ? undefined : reading.advice] : reading.advice)
      if (advice) platform.hint(`graphql ${advice}`, advice);
    if (isDoubt(reading)) {
      if (!said) return void note(query, reading.why);
      return { time: said.time, stale: !!said.stale, shown: [], doubted: overlay.changes };
    }
    // No header could say what such an answer lacks.
    if (!said && [...reading.doubted].some((change) => !isPending(change)))
      return void note(query, 'incomplete');
    return outcomeFrom(reading, said);
  }

  function outcomesOf(query: Query, { list }: Calls<GraphqlCall>, said: (Said | undefined)[]) {
    const endpoint = endpoints.of(query);
    function read(overlay: Overlay) {
      list.forEach(({ operation }, i) => {
        const own = said[i];
        if (!own || !operation?.isPlain || (own.isLabelled && endpoint.reaches(own.time))) return;
        observe(overlay.graph, operation.fields, own.data, {
          key: `${query.key} ${i}`,
          rank: own.time,
        });
        endpoint.lend(own.time, own.size);
      });
      return list.map((call, i) => outcomeOf(query, overlay, call, said[i]));
    }
    return endpoint.withRecords(endpoints.viewOf(query), () => waitingFor(query), read);
  }

  function derived(
    query: Query,
    calls: Calls<GraphqlCall>,
    outcomes: Outcome[],
    texts: string[],
    like?: Response,
  ): Answer {
    const own = like && !isStreamType(typeOf(like)) ? headersFrom(like.headers) : undefined;
    const headers = own ?? [['content-type', 'application/json']];
    const time = Math.min(...outcomes.map((outcome) => outcome.time));
    const pending = countOf(outcomes.flatMap(({ shown }) => shown));
    const answer = madeAnswer(
      { status: 200, headers, body: utf8(calls.join(texts)) },
      query.url,
      'derived',
      time,
      pending,
    );
    return { ...answer, stale: outcomes.some(({ stale }) => stale) };
  }

  /** Relay waits for the deferred parts, unless it is told that they are all there. */
  const textOf = ({ operation }: GraphqlCall, data: Row) =>
    printJson({ data, extensions: operation?.isIncremental ? { is_final: true } : undefined });

  /** A write that the server has taken counts too, until the query is read again. */
  const marked = (answer: Answer, outcomes: (Outcome | undefined)[]) =>
    withWrites(
      answer,
      UNAPPLIED,
      new Set(outcomes.flatMap((outcome) => outcome?.doubted ?? [])).size,
    );

  /** Nothing is newer than the query's own reply, so that is the answer, and nothing need be parsed. */
  async function isNewest(query: Query, own: Answer[]): Promise<boolean> {
    const times = own.map(({ time }) => time!);
    const entries = await endpoints.of(query).entries();
    const oldest = Math.min(...times);
    return (
      !waitingFor(query)?.length &&
      entries.every(({ time }) => time <= oldest || times.includes(time))
    );
  }

  function saidIn({ made, time = 0, stale, call }: Answer): Said | undefined {
    const text = new TextDecoder().decode(made?.body);
    const data = dataIn(text);
    return isRow(data) ? { data, time, size: text.length, stale, isLabelled: !!call } : undefined;
  }

  async function local(
    query: Query,
    calls: Calls<GraphqlCall>,
    own: (Answer | undefined)[],
  ): Promise<Answer | undefined> {
    await waitingCalls.load();
    const hasAll = own.every((answer) => !!answer);
    if (hasAll && !calls.isBatch && (await isNewest(query, own))) return own[0];
    const said = own.map((answer) => answer && saidIn(answer));
    const outcomes = await outcomesOf(query, calls, said);
    if (!outcomes.every((outcome) => !!outcome))
      return hasAll ? joined(calls, own, query) : undefined;
    const isAsSaid = outcomes.every(({ data, shown }) => !data && !shown.some(isPending));
    if (hasAll && isAsSaid) return marked(await joined(calls, own, query), outcomes);
    const made = calls.list.map((call, i) => textOf(call, outcomes[i]!.data ?? said[i]!.data));
    return marked(derived(query, calls, outcomes, made, own.find(Boolean)?.response), outcomes);
  }

  async function fresh(query: Query, calls: Calls<GraphqlCall>, answer: Answer): Promise<Answer> {
    const { response, time = platform.stamp() } = answer;
    if (!response.ok || refreshes(contextOf(query))) return answer;
    await within(waitingCalls.load(), STORAGE_MS);
    const waiting = waitingFor(query)?.length ?? 0;
    if (!waiting && lastConfirmedAt() < time) return answer;

    const body = await bodies.read(response);
    const results = body && calls.resultsIn(new TextDecoder().decode(body));
    if (!results) return withWrites(answer, UNAPPLIED, waiting);
    const said = results.map((result) =>
      succeeded(result) && isRow(result.data)
        ? { data: result.data, time, size: result.text.length }
        : undefined,
    );
    const outcomes = await outcomesOf(query, calls, said);
    // The server's error stands, unless it is about a record that it has yet to hear of.
    const taken = outcomes.map((outcome, i) =>
      said[i] ||
      (possibleIds(printJson(calls.list[i]!.given)).length && outcome?.shown.some(isPending))
        ? outcome
        : undefined,
    );
    const isChanged = taken.some(
      (outcome) => outcome?.shown.length && (outcome.data || outcome.shown.some(isPending)),
    );
    const texts = calls.list.map((call, i) =>
      taken[i] ? textOf(call, taken[i].data ?? said[i]!.data) : results[i]!.text,
    );
    const shown = isChanged
      ? derived(
          query,
          calls,
          taken.filter((outcome) => !!outcome),
          texts,
          response,
        )
      : answer;
    return taken.every(Boolean) ? marked(shown, taken) : withWrites(shown, UNAPPLIED, waiting);
  }

  return {
    local,
    fresh: (query, calls, answer) =>
      fresh(query, calls, answer).catch(
        (error: unknown) => platform.tolerate('entry-unread')(error) ?? answer,
      ),
  };
}
