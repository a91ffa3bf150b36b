/** Workbox fires its cache callbacks only around Cache Storage, so Larder fires them itself. */
import type { StrategyHandler } from 'workbox-strategies/StrategyHandler.js';
import { keyOf, userOf, withContext, withKey } from '../../repositories/query.js';
import type { Query } from '../../repositories/repository.js';
import { makeKey } from '../../storage/entries/key.js';

export async function withPlugins(
  query: Query,
  handler: StrategyHandler,
  cacheName: string,
): Promise<Query> {
  const { event } = handler;
  const [readBy, request] = await Promise.all([
    handler.getCacheKey(query.request, 'read'),
    handler.getCacheKey(query.request, 'write'),
  ]);
  const keyFor = ({ url }: Request) => makeKey(userOf(query), new URL(url), keyOf(query).extra);

  async function willStore(first: Response): Promise<Response | undefined> {
    let response: Response | undefined = first;
    for (const callback of handler.iterateCallbacks('cacheWillUpdate')) {
      response &&= (await callback({ request: query.request, response, event })) || undefined;
    }
    return response;
  }

  return withContext(withKey(query, keyFor(readBy)), {
    hooks: {
      storeKey: keyFor(request),
      willStore: handler.hasCallback('cacheWillUpdate') ? willStore : undefined,
      didStore: (oldResponse, newResponse) =>
        handler.runCallbacks('cacheDidUpdate', {
          cacheName,
          request,
          oldResponse,
          newResponse,
          event,
        }),
      async willUse(cachedResponse) {
        for (const callback of handler.iterateCallbacks('cachedResponseWillBeUsed')) {
          cachedResponse =
            (await callback({ cacheName, request: readBy, cachedResponse, event })) || undefined;
        }
        return cachedResponse;
      },
    },
  });
}
