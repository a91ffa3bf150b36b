/** Finds the next page of a list reply, without knowing its dialect. */
import type { ListReply } from '../../backends/dialects/plan.js';
import { field } from '../json.js';
import { valueAt } from '../records/shapes.js';

export { totalOf, withTotal } from '../records/totals.js';

/** The page after `url`, if the reply names one or counts its pages. */
export function nextPage({ body, headers }: ListReply, url: URL): URL | undefined {
  const first = (...paths: string[]) =>
    paths.map((path) => valueAt(body, path)).find((v) => v != null);
  const next = new URL(url);
  const link =
    /<([^<>]*)>[^<]*rel="?([\w ]* )?next/i.exec(headers.link ?? '')?.[1] ??
    field(body, '@odata.nextLink') ??
    first('links.next.href', 'links.next', 'next_page_url', 'next', 'nextPage');
  if (typeof link === 'string') {
    // Behind a proxy, links often name the wrong host; and credentials must stay on this one.
    next.search = link.includes('?') ? link.slice(link.indexOf('?')) : '';
    // Laravel's links drop the query unless the app asks, and a page's number cannot stand for a filter.
    const [[name, value] = [], other] = next.searchParams;
    const isBare = name === 'cursor' ? first('path', 'meta.path') : name === 'page' && +value! > 0;
    if (isBare && !other) {
      next.search = url.search;
      next.searchParams.set(name!, value!);
    }
    return next.search ? next : undefined;
  }
  const page = first('page.number', 'page', 'number', 'meta.pagination.page');
  const pages = first('page.totalPages', 'totalPages', 'pages', 'meta.pagination.pageCount');
  const fromZero = +(first('page.number', 'number') !== undefined);
  const number =
    link ?? (typeof page === 'number' && page + fromZero < Number(pages) ? page + 1 : undefined);
  if (typeof number !== 'number') return undefined;
  const usual = valueAt(body, 'meta.pagination') ? 'pagination[page]' : 'page';
  next.searchParams.set(url.searchParams.has('_page') ? '_page' : usual, `${number}`);
  return next;
}
