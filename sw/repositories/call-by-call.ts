/** Stores each call of a batch by itself, so that a batch that is made up differently is answered. */
import { utf8 } from '../../src/core/hashes.js';
import { succeeded, type Calls, type Protocol } from '../../src/core/protocols/protocol.js';
import { makeKey } from '../storage/key.js';
import { contextOf, extraKey, userOf, withContext, withKey } from './query.js';
import { refreshes } from './request-context.js';
import type { RepositoryParts } from './parts.js';
import { readOnly, type Answer, type Query, type Repository } from './repository.js';
import { reshaped } from './requests.js';
import { forNewBody, madeAnswer, SOURCE } from './responses.js';

interface BatchParts extends Pick<RepositoryParts, 'platform' | 'bodies'> {
  /** What is stored for the route. */
  local: Repository;
  /** `source` behind the route's cache, which is read through `local` if that is given. */
  cachedReads(source: Repository, local?: Repository): Repository;
}

/** A route's reads in one protocol. */
export type BatchReads = (parts: BatchParts, source: Repository) => Repository;

const queriesFor = (query: Query, { list }: Calls): Promise<Query[]> =>
  Promise.all(
    list.map(async ({ alone }) => {
      const url = new URL(alone.url);
      const request = await reshaped(query.request, url, { body: alone.body });
      const key = makeKey(userOf(query), url, await extraKey(request));
      return withKey({ ...query, request, url }, key);
    }),
  );

async function joined(calls: Calls, answers: Answer[], { url }: Query): Promise<Answer> {
  const time = Math.min(...answers.map((answer) => answer.time!));
  const oldest = answers.find((answer) => answer.time === time)!;
  const texts = await Promise.all(answers.map(({ response }) => response.text()));
  const headers = forNewBody(oldest.response.headers).filter(
    ([name]) => ![SOURCE, 'age', 'access-control-expose-headers'].includes(name),
  );
  return {
    ...madeAnswer({ status: 200, headers, body: utf8(calls.join(texts)) }, url, 'cache', time),
    stale: answers.some(({ stale }) => stale),
    took: Math.max(...answers.map(({ took = 0 }) => took)),
  };
}

/** Nobody waits for a call's own share of a batch. */
function onlyToStore(call: Query): Query {
  const unwatched = { ...call, signal: undefined };
  return refreshes(contextOf(call)) ? unwatched : withContext(unwatched, { purpose: 'prime' });
}

export function callByCall(
  protocol: Protocol,
  { platform, bodies, local, cachedReads }: BatchParts,
  source: Repository,
): Repository {
  /** Read first of all, since the network uses a request's body up. */
  const batches = new WeakMap<Request, Calls | undefined>();

  async function batchIn({ request, url }: Query): Promise<Calls | undefined> {
    const { method, headers } = request;
    const body = method === 'GET' ? undefined : await request.clone().text();
    const calls = protocol({ method, url: url.href, headers, body }, false);
    return calls?.isBatch ? calls : undefined;
  }

  /** For each call, and last for the whole batch: what to store, if anything. */
  async function sharesOf(calls: Calls, answer?: Answer): Promise<(Answer | undefined)[]> {
    if (!answer) return [];
    const { status, headers } = answer.response;
    const share = (text?: string, own = 200): Answer => ({
      ...answer,
      response: new Response(text, { status: own, headers: forNewBody(headers) }),
    });
    // A refusal of the whole request is one of each call.
    if (status >= 400) return calls.list.map(() => share(undefined, status));
    const body = status ? await bodies.read(answer.response) : undefined;
    if (!body) return [];
    const text = new TextDecoder().decode(body);
    const results = calls.resultsIn(text);
    if (results) return results.map((one) => (succeeded(one) ? share(one.text) : undefined));
    // A transformer that Larder cannot read: the batch is kept whole, unless it speaks of an error.
    const isClean = status === 200 && !answer.response.redirected && !text.includes('error');
    return [...calls.list.map(() => undefined), isClean ? share(text) : undefined];
  }

  async function readAndStore(query: Query): Promise<Answer | undefined> {
    const calls = batches.get(query.request);
    if (!calls) return source.read(query);
    const targets = [...(await queriesFor(query, calls)), query];
    const reply = source.read(query);
    const shares = reply
      .then((answer) => sharesOf(calls, answer))
      // The caller hears of a request that fails.
      .catch((): undefined[] => []);
    // Begun before the reply comes, so that a write or a sign-out meanwhile reaches each of them.
    targets.forEach((target, i) => {
      const keeper = cachedReads({ read: async () => (await shares)[i], write: readOnly });
      const kept = keeper.read(onlyToStore(target));
      query.waitUntil(kept.catch(platform.tolerate('entry-unsaved')));
    });
    const answer = await reply;
    return answer?.response.ok ? { ...answer, storable: false } : answer;
  }

  async function readStored(query: Query): Promise<Answer | undefined> {
    const calls = batches.get(query.request);
    if (!calls) return local.read(query);
    const answers = await Promise.all((await queriesFor(query, calls)).map(local.read));
    return answers.every((answer) => !!answer) ? joined(calls, answers, query) : local.read(query);
  }

  const cached = cachedReads(
    { read: readAndStore, write: (query) => source.write(query) },
    { read: readStored, write: readOnly },
  );
  return {
    ...cached,
    async read(query) {
      batches.set(query.request, await batchIn(query));
      return cached.read(query);
    },
  };
}
