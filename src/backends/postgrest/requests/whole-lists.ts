/** The URLs by which a list is loaded whole, in the order of its key, and kept up to date. */
import type { Row } from '../../../core/json.js';
import { idOf } from '../../../core/records/shapes.js';
import { ifSure } from '../../../model/doubt.js';
import { hasAllColumns } from '../../../model/selection.js';
import type { WholeLists } from '../../engine.js';
import type { PostgrestOptions } from '../options.js';
import { parseSelection } from './selection.js';
import { totalIn } from '../sightings.js';

/** No app asks for this many, so no reply takes the table's place. */
const TABLE_LIMIT = 999_999_999;

function changed(href: string, change: (query: URLSearchParams) => void): string {
  const url = new URL(href);
  change(url.searchParams);
  return url.href;
}

/** The fragments of the URLs that are made here, which reach no server. A later page's last filter on the key is its bound. */
const [FIRST_PAGE, LATER_PAGE] = ['#first', '#later'];

const isOwnPage = (url: string) => url.endsWith(FIRST_PAGE) || url.endsWith(LATER_PAGE);

/** By key and not by offset, so that a row which is deleted meanwhile shifts no other. */
const afterKey = (url: string, key: string, limit: number, last?: Row): string =>
  changed(url.split('#')[0]!, (query) => {
    const filters = query.getAll(key).slice(0, url.endsWith(LATER_PAGE) ? -1 : undefined);
    query.delete(key);
    for (const filter of last ? [...filters, `gt.${idOf(last, key)}`] : filters)
      query.append(key, filter);
    query.set('order', key);
    query.set('limit', `${limit}`);
  }) + (last ? LATER_PAGE : FIRST_PAGE);

export const wholeLists: WholeLists<PostgrestOptions> = {
  after(url, result, rows, { id = 'id' }, { maxRows }) {
    const query = new URL(url).searchParams;
    const limit = Number(query.get('limit'));
    if (isOwnPage(url))
      return rows.length < limit
        ? undefined
        : { url: afterKey(url, id, limit, rows.at(-1)), startsAgain: false };
    // With a declared limit no count is asked for, so a reply of that length may have been cut.
    const total = totalIn(result) ?? (rows.length === maxRows ? Infinity : 0);
    const hasKeys = rows.length > 0 && idOf(rows[0]!, id) !== undefined;
    const isCut = !limit && !query.has('offset') && hasKeys && rows.length < total;
    return isCut ? { url: afterKey(url, id, rows.length), startsAgain: true } : undefined;
  },
  isTable(url, { id = 'id' }) {
    const selection = ifSure(() => parseSelection(new URL(url)));
    const hasKey =
      selection &&
      (hasAllColumns(selection) ||
        selection.columns.some(({ as, column }) => as === id && column === id));
    return !!hasKey && (isOwnPage(url) || (!selection.offset && selection.limit === Infinity));
  },
  tableUrl: (url) =>
    changed(url, (query) => {
      query.delete('order');
      query.set('limit', `${TABLE_LIMIT}`);
    }),
  changesUrl: (url, column, since, isAny, { id = 'id' }) =>
    changed(isAny ? `${url.split('?')[0]}?select=${id},${column}` : url, (query) =>
      query.append(column, `gte.${since}`),
    ),
  keysUrl: (url, { id = 'id' }) => changed(url, (query) => query.set('select', id)),
};
