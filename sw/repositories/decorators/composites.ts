/** Repositories made of several. All but `writeToAll` write to their first source. */
import { valueOf } from '../../../src/core/clock.js';
import { isServerTrouble } from '../../../src/core/http/messages.js';
import { withTotal } from '../../../src/core/http/paging.js';
import { idOf, withValueAt } from '../../../src/core/records/shapes.js';
import { jsonOf, jsonResponse, recordsIn } from '../records.js';
import { readOnly, type Answer, type Query, type Repository } from '../repository.js';

/** Each source may read the request's body. */
const own = (query: Query): Query => ({ ...query, request: query.request.clone() });

const writeToFirst =
  ([first]: Repository[]): Repository['write'] =>
  (query) =>
    first ? first.write(query) : readOnly(query);

const isGood = (answer: Answer | undefined): answer is Answer =>
  !!answer && !isServerTrouble(answer.response.status);

/** When no source answers well: a server's error if there was one, else the failure, else a miss. */
async function worst(reads: Promise<Answer | undefined>[]): Promise<Answer | undefined> {
  const outcomes = await Promise.allSettled(reads);
  for (const outcome of outcomes)
    if (outcome.status === 'fulfilled' && outcome.value) return outcome.value;
  return (await Promise.all(reads))[0];
}

/** Asks the sources in order, until one answers. A miss, a failure or a 5xx moves on to the next. */
export const firstOf = (...sources: Repository[]): Repository => ({
  async read(query) {
    const reads: Promise<Answer | undefined>[] = [];
    for (const source of sources) {
      reads.push(source.read(own(query)));
      const answer = await valueOf(reads.at(-1)!);
      if (isGood(answer)) return answer;
    }
    return worst(reads);
  },
  write: writeToFirst(sources),
});

/** Asks all the sources together, and takes the first that answers. */
export const fastestOf = (...sources: Repository[]): Repository => ({
  read(query) {
    const reads = sources.map((source) => source.read(own(query)));
    query.waitUntil(Promise.allSettled(reads));
    const good = reads.map(async (read) =>
      isGood(await read) ? read : Promise.reject(new TypeError()),
    );
    return Promise.any(good).catch(() => worst(reads));
  },
  write: writeToFirst(sources),
});

/**
 * Joins the sources' lists; where two have the same id, the earlier source's row wins. A list with
 * a source missing would be a wrong answer, so all must answer. An item comes from the first that has it.
 */
export const mergedById = (...sources: Repository[]): Repository => ({
  async read(query) {
    const reads = sources.map((source) => source.read(own(query)));
    query.waitUntil(Promise.allSettled(reads));
    const lists = [];
    for (const read of reads) {
      const answer = await read;
      if (!answer || !(answer.response.ok || answer.response.status === 404)) return answer;
      const body = await jsonOf(answer.response);
      const found = recordsIn(body, query);
      if (found?.many) lists.push({ answer, body, ...found });
      else if (answer.response.ok) return answer;
    }
    const [first] = lists;
    if (!first) return reads[0];
    const rows = new Map<unknown, (typeof first.rows)[number]>();
    for (const row of lists.flatMap((list) => list.rows)) {
      const id = idOf(row, query.resource?.idField) ?? row;
      if (!rows.has(id)) rows.set(id, row);
    }
    const { link, ...headers } = Object.fromEntries(first.answer.response.headers);
    const joined = { headers, body: withValueAt(first.body, first.path, [...rows.values()]) };
    const reply = withTotal(joined, rows.size, first.path, query.resource?.envelope.total);
    const time = Math.min(...lists.map(({ answer }) => answer.time ?? Date.now()));
    return {
      source: 'derived',
      time,
      response: jsonResponse(200, reply.body, Object.entries(reply.headers)),
    };
  },
  write: writeToFirst(sources),
});

/**
 * Writes to all the sources, and reads from the first. The app gets the first success, whose
 * `Larder-Failed` header lists the positions of the sources that failed.
 */
export const writeToAll = (...sources: Repository[]): Repository => ({
  read: async (query) => sources[0]?.read(query),
  async write(query) {
    const writes = sources.map((source) => source.write(own(query)));
    const answers = await Promise.all(writes.map(valueOf));
    const failed = answers.flatMap((answer, i) => (answer?.response.ok ? [] : [i]));
    const answer =
      answers.find((one) => one?.response.ok) ?? (await worst(writes)) ?? (await readOnly(query));
    if (!failed.length) return answer;
    const response = new Response(answer.response.body, answer.response);
    response.headers.set('larder-failed', failed.join(', '));
    return { ...answer, response };
  },
});
