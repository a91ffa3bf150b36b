/** Loads URLs or resources, with their further pages and nested collections. */
import { crawl, firstJob, type Job } from '../../../src/core/http/crawl.js';
import { pageAfter, saysMore } from '../../../src/core/http/further-pages.js';
import { sameJson, type Row } from '../../../src/core/json.js';
import type { Primed } from '../../../src/core/worker-messages.js';
import type { RepositoryParts } from '../../repositories/parts.js';
import { headersOf } from '../../users/presence.js';
import type { TokenClock } from '../../users/tokens/token-clock.js';
import type { Catalog } from '../catalog.js';
import { createFreshLoading, headersFor, type FreshLoadingParts } from './fresh-loading.js';
import { listPageOf, type ListPage } from './list-page.js';
import type { Load, Loading } from './loading.js';
import { nestedUnder } from './nesting.js';
import type { Resource } from '../resource.js';

/** What has been stored `since` that time is not loaded again. */
export type Prime = (targets: string[], since?: number) => Promise<Primed>;

/** How many URLs a hint names. */
const NAMED = 10;

interface Neighbours {
  catalog: Catalog;
  loading: Loading;
  tokenClock: TokenClock;
}

interface PageJob extends Job {
  /** The rows of the pages before it: how many, and the first of the last page. */
  before?: { count: number; first?: Row };
}

export function createPriming(
  parts: FreshLoadingParts & Pick<RepositoryParts, 'settings' | 'health'>,
  { catalog, loading: { load, opens }, tokenClock }: Neighbours,
): Prime {
  const { platform, settings, health, presence, sessions } = parts;
  const loadUnlessExpired: Load = async (url, headers) =>
    tokenClock.hasExpired(url.origin, headersOf(presence.credentialsAt(url.origin)))
      ? platform.tolerate('priming')('The token has expired.')
      : load(url, headers);
  const loadUnlessFresh = createFreshLoading(parts, catalog, loadUnlessExpired);

  async function pageAt(url: URL, since: number): Promise<ListPage | undefined> {
    const loaded = await loadUnlessFresh(url, since);
    return loaded && listPageOf(url, loaded, catalog.locate(url));
  }

  /** Some servers give no list without a page number. */
  async function pageFor(
    { url }: Job,
    since: number,
    resource?: Resource,
  ): Promise<ListPage | undefined> {
    const found = await pageAt(url, since);
    const { page, firstPage = 1 } =
      (!found && !url.search && resource?.format.dialect?.paging) || {};
    if (!page || !health.isOnline()) return found;
    return pageAt(new URL(`?${new URLSearchParams({ [page]: `${firstPage}` })}`, url), since);
  }

  /** The next page's job; or, if there are more rows, why there is none. */
  function jobAfter(
    job: PageJob,
    page: ListPage,
    resource?: Resource,
  ): PageJob | string | undefined {
    const { rows, url, total = 0 } = page;
    if (!rows.length) return undefined;
    if (sameJson(rows[0], job.before?.first))
      return 'The server gave the same page again. Check the paging of its dialect';
    const count = (job.before?.count ?? 0) + rows.length;
    const next = pageAfter(page, resource?.format.dialect);
    if (next && next.href !== url.href) {
      if (job.page + 1 >= settings.limits.maxPrimePages)
        return 'It has more pages than limits.maxPrimePages';
      return { url: next, page: job.page + 1, before: { count, first: rows[0] } };
    }
    const hasMore = next || saysMore(page, url) || (!job.page && !url.search && count < total);
    return hasMore
      ? 'Nothing says how to ask for its next page. Describe its paging in a dialect'
      : undefined;
  }

  const userAt = ({ origin }: URL) =>
    (presence.credentialsAt(origin)?.user ?? sessions.current()?.user)?.text;

  /** How many of these the later ones have pushed out of the store, or were loaded for a user who has gone. */
  async function lacking(urls: Map<URL, string | undefined>): Promise<number> {
    const gone: string[] = [];
    let orphaned = 0;
    for (const [url, user] of urls) {
      const resource = catalog.locate(url)?.resource;
      if (await opens(url, resource && headersFor(catalog, resource))) continue;
      if (user === userAt(url)) gone.push(url.pathname + url.search);
      else orphaned++;
    }
    if (gone.length)
      platform.hint(
        `prime evicted ${gone[0]}`,
        `${gone.length} primed replies do not open offline, such as ${gone.slice(0, NAMED).join(', ')}. If they did not fit, raise limits.maxBytes or maxEntries, or use larder.pins.add, which is never evicted.`,
      );
    return gone.length + orphaned;
  }

  const jobFor = (target: string) =>
    firstJob(target, catalog.named(target)?.url ?? new URL(target, location.origin));

  return async (targets, since = Infinity) => {
    const loaded = new Map<URL, string | undefined>();
    let unfinished = 0;

    async function run(job: PageJob): Promise<PageJob[] | undefined> {
      const { url } = job;
      const { resource, id } = catalog.locate(url) ?? {};
      const user = userAt(url);
      const page = await pageFor(job, since, id === undefined ? resource : undefined);
      if (!page) return undefined;
      loaded.set(page.url, user);
      const children = nestedUnder(catalog, url, page.rows, ({ config }) => config.prime).map(
        (child) => ({
          url: child,
          page: 0,
        }),
      );
      const next = jobAfter(job, page, resource);
      if (typeof next !== 'string') return next ? [next, ...children] : children;
      if (resource ?? next.includes('maxPrimePages')) unfinished++;
      platform.hint(
        `prime unfinished ${resource?.name ?? url.pathname}`,
        `${url.pathname} was primed only in part. ${next}.`,
      );
      return children;
    }

    const { done, failed, skipped } = await crawl(targets.map(jobFor), run, (progress) =>
      platform.emit('progress', progress),
    );
    if (skipped)
      platform.hint(
        'prime cap',
        `prime stopped at ${done + failed} requests, with at least ${skipped} left. For so much, use larder.pins.add.`,
      );
    const evicted = await lacking(loaded);
    return { done: done - evicted, failed: failed + unfinished + skipped + evicted };
  };
}
