import { counted, html, redraw } from '../../ui/html.js';
import { segments } from '../../ui/segments.js';
import { PAGE_SIZE, type Page, type Site } from '../contract.js';
import { watch } from './api.js';
import { go, hrefWith, type Route } from './route.js';

const STATUSES = { all: 'All', due: 'Due', done: 'Done' };

const rowOf = ({ id, name, status }: Site) =>
  html(
    'li',
    {},
    html(
      'a',
      { id: `site-${id}`, href: hrefWith({ site: id }) },
      html('code', {}, id),
      html('span', { className: 'name' }, name),
      html('span', { className: `badge ${status}` }, STATUSES[status]),
    ),
  );

function pager(page: number, total: number): HTMLElement {
  const pages = Math.max(1, Math.ceil(total / PAGE_SIZE));
  const step = (id: string, text: string, to: number) => {
    const isThere = to >= 1 && (to <= pages || to < page);
    return html(
      'button',
      { id, ariaDisabled: `${!isThere}`, onclick: () => isThere && go({ page: to }) },
      text,
    );
  };
  return html(
    'nav',
    { ariaLabel: 'Pages' },
    step('previous', 'Previous', page - 1),
    html('span', { className: 'count' }, `${counted(total, 'site')} · ${page} of ${pages}`),
    step('next', 'Next', page + 1),
  );
}

export function siteList({ region, status, page }: Route, signal: AbortSignal): Node[] {
  const filter = segments('status', STATUSES, (status) => go({ status, page: 1 }));
  filter.show(status);
  const results = html('div', { className: 'sites' });
  const query = new URLSearchParams({
    region,
    ...(status !== 'all' && { status }),
    page: `${page}`,
  });
  watch<Page<Site>>(`/sites?${query}`, {
    signal,
    show: ({ items, total }) =>
      redraw(results, html('ul', {}, ...items.map(rowOf)), pager(page, total)),
    fail: (problem) => redraw(results, html('p', { className: 'nothing' }, problem)),
  });
  return [html('header', {}, html('h2', {}, 'Sites'), filter.node), results];
}
