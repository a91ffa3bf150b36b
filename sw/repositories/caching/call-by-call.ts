/** Stores each call of a request by what it asks, so that another batch, or another spelling, is answered. */
import { digest, utf8 } from '../../../src/core/http/hashes.js';
import { isRefusal, mayBeLive } from '../../../src/core/http/messages.js';
import {
  succeeded,
  type ProtocolCall,
  type Calls,
  type Sent,
  type Target,
} from '../../../src/core/protocols/protocol.js';
import { makeKey, type Key } from '../../storage/entries/key.js';
import { withStrategy } from './cached.js';
import type { CacheOptions } from '../options.js';
import type { RepositoryParts } from '../parts.js';
import { sentIn } from './post-kinds.js';
import { contextOf, note, userOf, withContext, withKey } from '../query.js';
import { readOnly, type Answer, type Query, type Repository } from '../repository.js';
import { refreshes } from '../request-context.js';
import { reshaped } from '../requests.js';
import { forNewBody, madeAnswer, PENDING, SOURCE, UNAPPLIED } from '../responses.js';
import { stored } from './stored.js';

/** What a protocol adds to the storing of its calls. */
export interface CallReader<Kind extends ProtocolCall> {
  callsIn(sent: Sent): Promise<Calls<Kind> | undefined> | Calls<Kind> | undefined;
  /** What to store with a call's reply. */
  labelOf?(call: Kind): string | undefined;
  /** Has the last word on what is stored, given each call's own reply, if there is one. */
  local?(
    query: Query,
    calls: Calls<Kind>,
    own: (Answer | undefined)[],
  ): Promise<Answer | undefined>;
  /** Has the last word on a reply from the network. */
  fresh?(query: Query, calls: Calls<Kind>, answer: Answer): Promise<Answer>;
}

const keyAt = async (query: Query, { url, body }: Target): Promise<Key> =>
  makeKey(userOf(query), new URL(url), body === undefined ? '' : await digest(body));

/** The reply's own headers, for a body that is made of several or has been changed. */
export const headersFrom = (headers: Iterable<[string, string]>) =>
  forNewBody(headers).filter(
    ([name]) =>
      ![SOURCE, PENDING, UNAPPLIED, 'age', 'access-control-expose-headers'].includes(name),
  );

/** The answer to a request, from one to each of its calls. */
export async function joined(calls: Calls, answers: Answer[], { url }: Query): Promise<Answer> {
  if (!calls.isBatch) return answers[0]!;
  const time = Math.min(...answers.map((answer) => answer.time!));
  const oldest = answers.find((answer) => answer.time === time)!;
  const texts = await Promise.all(answers.map(({ response }) => response.text()));
  const headers = headersFrom(oldest.response.headers);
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

export function callByCall<Kind extends ProtocolCall>(
  parts: RepositoryParts,
  options: CacheOptions,
  source: Repository,
  reader: CallReader<Kind>,
): Repository {
  const { platform, bodies, storage } = parts;
  const store = options.store || undefined;
  const local = stored(parts, store);
  const callsOf = (query: Query) => contextOf(query).calls as Calls<Kind> | undefined;

  async function queryFor(query: Query, calls: Calls<Kind>, call: Kind): Promise<Query> {
    if (!calls.isBatch) return query;
    const url = new URL(call.alone.url);
    const request = await reshaped(query.request, url, { body: call.alone.body });
    return withKey({ ...query, request, url }, await keyAt(query, call.identity()));
  }

  /** For each call, and last for the whole batch: what to store, if anything. */
  async function sharesOf(calls: Calls<Kind>, answer?: Answer): Promise<(Answer | undefined)[]> {
    if (!answer) return [];
    const { status, headers } = answer.response;
    const share = (text?: string, call?: Kind, own = 200): Answer => ({
      ...answer,
      response: new Response(text, { status: own, headers: forNewBody(headers) }),
      call: call && reader.labelOf?.(call),
      hasEnded: true,
    });
    // A refusal of the whole request is one of each call.
    if (status >= 400) return calls.list.map((call) => share(undefined, call, status));
    // A reading of the reply itself would keep its first part from the page until the last has come.
    const copy = calls.isIncremental ? answer.response.clone() : answer.response;
    const body = status ? await bodies.read(copy) : undefined;
    if (!body) return [];
    const text = new TextDecoder().decode(body);
    const results = calls.resultsIn(text);
    if (results)
      return results.map((one, i) => (succeeded(one) ? share(one.text, calls.list[i]) : undefined));
    // A transformer that Larder cannot read: the batch is kept whole, unless it speaks of an error.
    const isClean = status === 200 && !answer.response.redirected && !text.includes('error');
    const isKept = isClean && calls.isBatch && !mayBeLive(headers);
    return [...calls.list.map(() => undefined), isKept ? share(text) : undefined];
  }

  async function readInShares(query: Query, calls: Calls<Kind>): Promise<Answer | undefined> {
    const own = await Promise.all(calls.list.map((call) => queryFor(query, calls, call)));
    const reply = source.read(query);
    const shares = reply
      .then((answer) => sharesOf(calls, answer))
      // The caller hears of a request that fails.
      .catch((): undefined[] => []);
    // Begun before the reply comes, so that a write or a sign-out meanwhile reaches each of them.
    (calls.isBatch ? [...own, query] : own).forEach((target, i) => {
      const share = { read: async () => (await shares)[i], write: readOnly };
      const kept = withStrategy(parts, share, local, options).read(onlyToStore(target));
      query.waitUntil(kept.catch(platform.tolerate('entry-unsaved')));
    });
    const answer = await reply;
    return answer?.response.ok ? { ...answer, storable: false } : answer;
  }

  /** Earlier releases stored a call as it was spelled. The server's refusal ends that entry too. */
  async function forgetAsSpelled(query: Query, { alone }: Kind): Promise<void> {
    const ticket = { key: await keyAt(query, alone), url: alone.url, time: platform.stamp() };
    await storage.cacheOf(store).remove(ticket);
  }

  async function readAndStore(query: Query): Promise<Answer | undefined> {
    const calls = callsOf(query);
    if (!calls) return source.read(query);
    const isShared = calls.isBatch || calls.isIncremental;
    const answer = await (isShared ? readInShares(query, calls) : source.read(query));
    if (answer && isRefusal(answer.response.status) && contextOf(query).purpose === 'app')
      query.waitUntil(Promise.all(calls.list.map((call) => forgetAsSpelled(query, call))));
    return answer && !isShared ? { ...answer, call: reader.labelOf?.(calls.list[0]!) } : answer;
  }

  async function readOwn(
    query: Query,
    calls: Calls<Kind>,
    call: Kind,
  ): Promise<Answer | undefined> {
    const own = await queryFor(query, calls, call);
    const answer = await local.read(own);
    if (answer) return answer;
    const asSpelled = await keyAt(query, call.alone);
    return asSpelled.text === own.key ? undefined : local.read(withKey(own, asSpelled));
  }

  async function readStored(query: Query): Promise<Answer | undefined> {
    const calls = callsOf(query);
    if (!calls) return local.read(query);
    const own = await Promise.all(calls.list.map((call) => readOwn(query, calls, call)));
    if (reader.local) return reader.local(query, calls, own);
    if (own.every((answer) => !!answer)) return joined(calls, own, query);
    return calls.isBatch ? local.read(query) : undefined;
  }

  const cached = withStrategy(
    parts,
    { read: readAndStore, write: (query) => source.write(query) },
    { read: readStored, write: readOnly },
    options,
  );

  async function read(asked: Query): Promise<Answer | undefined> {
    const calls = await reader.callsIn(await sentIn(asked.request));
    if (!calls) return cached.read(asked);
    if (asked.request.method === 'GET' && !calls.list.every(({ isQuery }) => isQuery)) {
      note(asked, 'graphql');
      return source.read(asked);
    }
    const query = withContext(asked, { calls });
    const key = calls.isBatch ? undefined : await keyAt(query, calls.list[0]!.identity());
    const answer = await cached.read(key ? withKey(query, key) : query);
    return answer?.source === 'network' && reader.fresh
      ? reader.fresh(query, calls, answer)
      : answer;
  }

  return { ...cached, read };
}
