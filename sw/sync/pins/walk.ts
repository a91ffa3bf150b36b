/** Loads a list page after page. */
import { pageAfter, saysMore } from '../../../src/core/http/further-pages.js';
import { sameJson, type Row } from '../../../src/core/json.js';
import { idOf } from '../../../src/core/records/shapes.js';
import type { BackendLists } from '../../resources/backend.js';
import type { ResourceMatch } from '../../resources/catalog.js';
import { listPageOf, type ListPage } from '../../resources/priming/list-page.js';
import { Miss } from './parts.js';
import type { Loaded } from './requests.js';

export interface Walked {
  first: ListPage;
  /** Each once, in the order in which they came. */
  rows: Row[];
  /** Those of the first of the pages that `rows` came from. */
  firstRows: Row[];
  pages: number;
  time: number;
  /** No sign says that a row was skipped, as one is when an earlier row is deleted between two pages. */
  isSteady: boolean;
}

/** A list's place and its back end, unless it is no resource's. */
export interface Source {
  place?: ResourceMatch;
  backend?: BackendLists;
}

/** `load` is told the page before. `onPage` hears of each, with the number of its rows that are new. */
export async function walk(
  url: URL,
  { place, backend }: Source,
  load: (url: URL, last?: ListPage) => Promise<Loaded>,
  onPage?: (page: ListPage, loaded: Loaded, added: number) => unknown,
): Promise<Walked> {
  const rows = new Map<unknown, Row>();
  const visited = new Set<string>();
  const walked = { pages: 0, time: Infinity, isSteady: true, firstRows: [] as Row[] };
  let first: ListPage | undefined;
  let last: ListPage | undefined;

  function nextAfter(page: ListPage): ReturnType<BackendLists['pageAfter']> {
    if (!page.rows.length) return undefined;
    const plain = !backend && pageAfter(page);
    const next = backend ? backend.pageAfter(page, place!) : plain && { url: plain };
    const isRepeat =
      next &&
      (visited.has(next.url.href) ||
        sameJson(page.rows[0], walked.pages > 1 ? last!.rows[0] : undefined));
    if (next && !isRepeat) return next;
    const lacksRows =
      !place?.resource.engine &&
      !offsetOf(page, place) &&
      rows.size < (page.total ?? 0) &&
      walked.pages === 1;
    if (isRepeat || lacksRows || saysMore(page, page.url)) throw new Miss('paging');
    return undefined;
  }

  for (let next: ReturnType<BackendLists['pageAfter']> = { url }; next;) {
    visited.add(next.url.href);
    const loaded = await load(next.url, last);
    const page = listPageOf(next.url, loaded, place);
    const before = rows.size;
    if (next.restarts) rows.clear();
    if (next.restarts || !first) Object.assign(walked, { firstRows: page.rows, pages: 0 });
    for (const row of page.rows) rows.set(idOf(row, place?.resource.format.id) ?? row, row);
    first ??= page;
    walked.pages++;
    walked.time = Math.min(walked.time, loaded.time);
    // A server that is asked by key counts only the rows after it.
    if (!place?.resource.engine && (page.total ?? 0) < (last?.total ?? 0)) walked.isSteady = false;
    await onPage?.(page, loaded, rows.size - before);
    next = nextAfter(page);
    last = page;
  }
  const isShort =
    !place?.resource.engine &&
    walked.pages > 1 &&
    rows.size < (last!.total ?? 0) - offsetOf(first!, place);
  return {
    ...walked,
    first: first!,
    rows: [...rows.values()],
    isSteady: walked.isSteady && !isShort,
  };
}

/** How many rows come before this page. Unless a dialect says, one with a query may be any. */
export function offsetOf(page: ListPage, place?: ResourceMatch): number {
  const { url } = page;
  const seen = [{ ...page, params: [...url.searchParams], time: 0 }];
  const plan = place?.resource.format.dialect?.plan(url, seen);
  if (plan) return plan.cursor?.own ? Infinity : (plan.window?.start ?? 0);
  return /page|offset|skip|start|cursor/i.test(url.search) ? Infinity : 0;
}
