/** Loads URLs or resources, with their further pages and nested collections. */
import { crawl, firstJob, type Job } from '../../src/core/crawl.js';
import { pageAfter, saysMore, type Page } from '../../src/core/further-pages.js';
import { parseJson, sameJson, type Row } from '../../src/core/json.js';
import type { Primed } from '../../src/core/protocol.js';
import { findRows } from '../../src/core/shapes.js';
import { findTotal } from '../../src/core/totals.js';
import type { RepositoryParts } from '../repositories/parts.js';
import { headersOf } from '../users/presence.js';
import type { TokenClock } from '../users/token-clock.js';
import type { Catalog } from './catalog.js';
import type { Resource } from './resource.js';
import { createFreshLoading, type FreshLoadingParts } from './fresh-loading.js';
import type { Load } from './loading.js';

/** What has been stored `since` that time is not loaded again. */
export type Prime = (targets: string[], since?: number) => Promise<Primed>;

interface Neighbours {
  catalog: Catalog;
  load: Load;
  tokenClock: TokenClock;
  /** The collections to load for these rows. */
  nestedUnder(url: URL, rows: Row[], idField?: string): URL[];
}

interface PageJob extends Job {
  /** The rows of the pages before it: how many, and the first of the last page. */
  before?: { count: number; first?: Row };
}

interface LoadedPage extends Page {
  rows: Row[];
}

export function createPriming(
  parts: FreshLoadingParts & Pick<RepositoryParts, 'settings' | 'health'>,
  { catalog, load, tokenClock, nestedUnder }: Neighbours,
): Prime {
  const { platform, settings, health, presence } = parts;
  const loadUnlessExpired: Load = async (url, headers) =>
    tokenClock.hasExpired(url.origin, headersOf(presence.credentialsAt(url.origin)))
      ? platform.tolerate('priming')('The token has expired.')
      : load(url, headers);
  const loadUnlessFresh = createFreshLoading(parts, catalog, loadUnlessExpired);

  async function pageAt(url: URL, since: number): Promise<LoadedPage | undefined> {
    const loaded = await loadUnlessFresh(url, since);
    if (!loaded) return undefined;
    const reply = {
      body: parseJson(loaded.body) ?? null,
      headers: Object.fromEntries(loaded.headers),
    };
    const { id, resource } = catalog.locate(url) ?? {};
    const { envelope, dialect } = resource?.format ?? {};
    const { rows = [], path = null } =
      (id === undefined && findRows(reply.body, envelope?.list)) || {};
    const stated = findTotal(reply, path, envelope?.total);
    const total = dialect?.plan(url)?.total(reply) ?? (stated?.isCount ? stated.value : undefined);
    return { ...reply, url, rows, length: rows.length, total };
  }

  /** Some servers give no list without a page number. */
  async function pageFor(
    { url }: Job,
    since: number,
    resource?: Resource,
  ): Promise<LoadedPage | undefined> {
    const found = await pageAt(url, since);
    const { page, firstPage = 1 } =
      (!found && !url.search && resource?.format.dialect?.paging) || {};
    if (!page || !health.isOnline()) return found;
    return pageAt(new URL(`?${new URLSearchParams({ [page]: `${firstPage}` })}`, url), since);
  }

  /** The next page's job; or, if there are more rows, why there is none. */
  function jobAfter(
    job: PageJob,
    page: LoadedPage,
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

  const jobFor = (target: string) =>
    firstJob(target, catalog.named(target)?.url ?? new URL(target, location.origin));

  return async (targets, since = Infinity) => {
    let unfinished = 0;

    async function run(job: PageJob): Promise<PageJob[] | undefined> {
      const { url } = job;
      const { resource, id } = catalog.locate(url) ?? {};
      const page = await pageFor(job, since, id === undefined ? resource : undefined);
      if (!page) return undefined;
      const children = nestedUnder(url, page.rows, resource?.format.id).map((child) => ({
        url: child,
        page: 0,
      }));
      const next = jobAfter(job, page, resource);
      if (typeof next !== 'string') return next ? [next, ...children] : children;
      if (resource) unfinished++;
      platform.hint(
        `unfinished ${resource?.name ?? url.pathname}`,
        `${url.pathname} was primed only in part. ${next}.`,
      );
      return children;
    }

    const { done, failed } = await crawl(targets.map(jobFor), run, (progress) =>
      platform.emit('progress', progress),
    );
    return { done, failed: failed + unfinished };
  };
}
