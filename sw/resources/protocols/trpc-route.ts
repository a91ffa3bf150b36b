/** A route in tRPC. */
import type { Calls, Sent } from '../../../src/core/protocols/protocol.js';
import { trpc } from '../../../src/core/protocols/trpc/index.js';
import { callByCall } from '../../repositories/caching/call-by-call.js';
import type { Query, Repository } from '../../repositories/repository.js';
import { createObserved } from './observed.js';
import type { MakeProtocol } from './route-protocol.js';

/** The methods with which the app has been seen to call. */
type Methods = Record<string, boolean>;

const NAMED_AS_QUERY = /(^|[._~-])(get|list|find|search|fetch|count|all|by)([A-Z][^._~-]*)?$/;

const MAY_BE_QUERY =
  "A tRPC call by POST was not queued: this app has made no query by GET, so with methodOverride it may be one. Name the mutations to queue, as in mutations: { 'todo.add': null }.";

const routerOf = (href: string) => new URL('.', href);

export const makeProtocol: MakeProtocol = (parts, route, network) => {
  const takesEveryPost = !route.mutations && (route.writes ?? 'online') !== 'online';
  const methods = createObserved<Methods>(parts);

  /** With `methodOverride` a query is a POST too, and nothing in it says so. One GET shows that the app has none. */
  function mayHoldQuery({ list }: Calls, url: string): boolean {
    const { GET, POST } = methods.at(routerOf(url));
    return !GET && (!!POST || list.some(({ mutations }) => NAMED_AS_QUERY.test(`${mutations}`)));
  }

  function callsIn(sent: Sent): Calls | undefined {
    const calls = trpc(sent, route.protocol === 'trpc');
    const isUnsure = calls && takesEveryPost && mayHoldQuery(calls, sent.url);
    return isUnsure ? { ...calls, whyNotQueued: MAY_BE_QUERY } : calls;
  }

  async function see({ request, url, waitUntil }: Query): Promise<void> {
    if (!takesEveryPost) return;
    const router = routerOf(url.href);
    await methods.load(router);
    if (!methods.at(router)[request.method])
      waitUntil(methods.note(router, { [request.method]: true }));
  }

  const source: Repository = {
    read: (query) => network.read(query),
    async write(query) {
      const answer = await network.write(query);
      if (answer.response.ok) await see(query);
      return answer;
    },
  };
  const reads = callByCall(parts, route, source, { callsIn });

  return {
    callsIn,
    async kindOf({ url }) {
      if (takesEveryPost) await methods.load(routerOf(url));
      return 'other';
    },
    source,
    reads: { ...reads, read: (query) => (query.waitUntil(see(query)), reads.read(query)) },
    afterWrite: see,
  };
};
