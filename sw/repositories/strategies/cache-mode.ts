import { note } from '../query.js';
import type { Answer, Query } from '../repository.js';
import { networkFirst } from './network-first.js';
import type { Sources, Strategy } from './strategy.js';

/** The request's own word on caching comes before the strategy. */
export async function byCacheMode(
  query: Query,
  sources: Sources,
  strategy: Strategy,
  isCacheOnly: boolean,
): Promise<Answer | undefined> {
  const { cache, headers } = query.request;
  const asked = `${cache} ${headers.get('cache-control')} ${headers.get('pragma')}`;
  if (/reload|no-cache|no-store|max-age=0/.test(asked)) {
    note(query, 'reload');
    return networkFirst(query, sources);
  }
  if (cache === 'default') return strategy(query, sources);
  const stored = await sources.local(query);
  // Like the browser's own cache, this one has nothing to force once a write has outdated it.
  return isCacheOnly || (stored && !stored.stale) ? stored : networkFirst(query, sources);
}
