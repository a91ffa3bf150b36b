/** The ways of paging that only resources follow: a dialect's, offsets, cursors and rarer links. */
import type { CompiledDialect, ListReply } from '../../backends/dialects/plan.js';
import type { Json } from '../json.js';
import { nextPage } from './paging.js';
import { valueAt } from '../records/shapes.js';

/** One page of a list. */
export interface Page extends ListReply {
  url: URL;
  /** How many rows it holds, and how many there are in all. */
  length: number;
  total?: number;
}

const HOLDERS = ['', 'meta.', 'paging.', 'pagination.', 'meta.pagination.', 'pageInfo.', 'info.'];

/** The first of these that the body has, beside its rows or in a part about paging. */
const stated = ({ body }: ListReply, ...names: string[]): Json | undefined =>
  HOLDERS.flatMap((holder) => names.map((name) => valueAt(body, holder + name))).find(
    (value) => value != null && value !== '',
  );

const linkIn = (reply: ListReply) =>
  stated(reply, '_links.next.href', 'next', 'nextLink', 'nextUrl', 'next_url', 'next_page_url');

/** By the name in a reply, the parameter that takes it back. */
const CURSORS = {
  nextPageToken: 'pageToken',
  next_page_token: 'page_token',
  nextCursor: 'cursor',
  next_cursor: 'cursor',
};

/** Whether the reply says, in any way, that more rows follow. */
export const saysMore = (reply: ListReply, url: URL): boolean =>
  !!(
    nextPage(reply, url) ??
    (/rel="?([\w ]* )?next/i.test(reply.headers.link ?? '') ||
      reply.headers['x-next-page'] ||
      linkIn(reply) ||
      stated(reply, ...Object.keys(CURSORS)) ||
      stated(reply, 'hasMore', 'has_more', 'hasNext', 'has_next', 'hasNextPage') === true)
  );

function withParam(url: URL, name: string, value: string | number): URL {
  const next = new URL(url);
  next.searchParams.set(name, `${value}`);
  return next;
}

function byDialect(page: Page, dialect?: CompiledDialect): URL | undefined {
  const { url, length, total } = page;
  const seen = [{ ...page, params: [...url.searchParams], rows: [], time: 0 }];
  const window = dialect?.plan(url, seen)?.window;
  if (!window || !dialect.paging) return undefined;
  const reached = window.start + length;
  if (total === undefined ? reached < window.end : reached >= total) return undefined;
  const { page: number, firstPage = 1, offset, end } = dialect.paging;
  const size = window.end - window.start;
  const byOffset = offset && withParam(url, offset, reached);
  return [
    number && withParam(url, number, reached / size + firstPage),
    byOffset &&
      (end && url.searchParams.has(end) ? withParam(byOffset, end, reached + size) : byOffset),
  ].find((next): next is URL => !!next && dialect.plan(next, seen)?.window?.start === reached);
}

/** Behind a proxy, links often name the wrong host; and credentials must stay on this one. */
function byLink(page: Page): URL | undefined {
  const link = linkIn(page);
  if (typeof link !== 'string' || !link.includes('?')) return undefined;
  return new URL(link.slice(link.indexOf('?')), page.url);
}

function byCursor(page: Page): URL | undefined {
  for (const [name, param] of Object.entries(CURSORS)) {
    const cursor = stated(page, name);
    if (typeof cursor === 'string' || typeof cursor === 'number')
      return withParam(page.url, param, cursor);
  }
  return undefined;
}

/** For a reply that repeats its own `offset` or `page`. */
function byPosition(page: Page): URL | undefined {
  const { url, length, total, headers } = page;
  if (headers['x-next-page']) return withParam(url, 'page', headers['x-next-page']);
  const hasMore = (reached: number) =>
    total === undefined ? saysMore(page, url) : reached < total;
  for (const name of ['offset', 'skip']) {
    const offset = stated(page, name);
    if (typeof offset === 'number')
      return hasMore(offset + length) ? withParam(url, name, offset + length) : undefined;
  }
  const number = stated(page, 'page', 'currentPage', 'current_page');
  const size = stated(page, 'perPage', 'per_page', 'pageSize', 'page_size', 'limit', 'size');
  if (typeof number !== 'number') return undefined;
  const reached = Math.max(number - 1, 0) * (typeof size === 'number' ? size : length) + length;
  return hasMore(reached) ? withParam(url, 'page', number + 1) : undefined;
}

export const pageAfter = (page: Page, dialect?: CompiledDialect): URL | undefined =>
  nextPage(page, page.url) ??
  byLink(page) ??
  byDialect(page, dialect) ??
  byCursor(page) ??
  byPosition(page);
