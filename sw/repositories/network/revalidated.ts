/** Keeps the browser's own cache from undoing a write, or an invalidation, with an older reply. */
import { LATE, valueOf, within } from '../../../src/core/clock.js';
import type { RepositoryParts } from '../parts.js';
import type { Query, Repository } from '../repository.js';
import { withOptions } from '../requests.js';

const MAX_REMEMBERED = 1000;
const STORAGE_MS = 100;

function mayBeReused({ headers }: Response): boolean {
  const rules = headers.get('cache-control') ?? '';
  if (/no-cache|no-store|max-age=0/.test(rules)) return false;
  return rules.includes('max-age') || headers.has('expires') || headers.has('last-modified');
}

/** `stored` shows what the server has let the browser do with its last reply. */
export function revalidated(
  { sharing }: Pick<RepositoryParts, 'sharing'>,
  inner: Repository,
  stored: Repository,
): Repository {
  /** By key, the era in which the browser was last known to have nothing older. */
  const eras = new Map<string, number>();

  async function read(query: Query) {
    const { request, key } = query;
    const era = sharing.era();
    const skipsCache = request.method === 'POST' || /reload|no-/.test(request.cache);
    if (eras.get(key) === era || skipsCache) return inner.read(query);
    const last = await within(valueOf(stored.read(query)), STORAGE_MS);
    const fresh =
      last !== LATE && last && mayBeReused(last.response)
        ? withOptions(request, { cache: 'no-cache' })
        : request;
    const answer = await inner.read({ ...query, request: fresh });
    if (eras.size > MAX_REMEMBERED) eras.clear();
    eras.set(key, era);
    return answer;
  }
  return { ...inner, read };
}
