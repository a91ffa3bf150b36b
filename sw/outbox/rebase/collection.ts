/** Finds the record that a write made, by reading its collection again. */
import { wholeCollection } from '../../../src/backends/rest/derived-list.js';
import type { CollectionState } from '../../../src/backends/rest/collection-state.js';
import { resembles, type Likeness } from '../../../src/backends/rest/duplicates.js';
import { pageAfter } from '../../../src/core/http/further-pages.js';
import { isServerTrouble } from '../../../src/core/http/messages.js';
import { parseJson, sameJson, type Row } from '../../../src/core/json.js';
import { nextPage, totalOf } from '../../../src/core/http/paging.js';
import { findRows, idFieldOf, idOf } from '../../../src/core/records/shapes.js';
import { listUrl, type ResourceMatch } from '../../resources/catalog.js';
import type { Outgoing, RebaseContext } from './context.js';

export interface Look {
  rows: Row[];
  isWhole: boolean;
}

/** Whether stored lists hold the whole collection. */
export const knowsAll = (known: CollectionState): boolean =>
  known.lists.some((list) => list.plain && !list.partial) || !!wholeCollection(known);

/** Rejects if the server cannot be asked now. */
export async function readCollection(
  { settings, ruleFor }: RebaseContext,
  outgoing: Outgoing,
  place: ResourceMatch,
  maxPages = settings.limits.maxPrimePages,
): Promise<Look> {
  const { envelope, dialect } = place.resource.format;
  const rows: Row[] = [];
  let url: URL | undefined = new URL(listUrl(place));
  let total = 0;
  for (let page = 0; url && page < maxPages; page++) {
    const { response, body } = await outgoing.reread(url, ruleFor(new Request(url), url).reads);
    const reply = { body: parseJson(body) ?? null, headers: Object.fromEntries(response.headers) };
    if (
      isServerTrouble(response.status) ||
      response.status === 401 ||
      (response.ok && reply.body === null)
    )
      throw new TypeError(`${url.pathname} could not be read.`);
    const list = response.ok && findRows(reply.body, envelope.list);
    if (!list) return { rows, isWhole: false };
    // A server that ignores the paging gives its first page again.
    if (rows.length && sameJson(list.rows[0], rows[0])) return { rows, isWhole: false };
    for (const row of list.rows) rows.push(row);
    total = totalOf(reply, list.path, envelope.total) ?? 0;
    const { length } = list.rows;
    const isPaged = dialect?.paging && length && rows.length < total;
    url = isPaged ? pageAfter({ ...reply, url, length, total }, dialect) : nextPage(reply, url);
  }
  return { rows, isWhole: !url && rows.length >= total };
}

/** The rows that look like `sent`, but for those with these keys. */
export function newLookAlikes(
  { rows }: Look,
  { resource: { format } }: ResourceMatch,
  sent: Row,
  older: string[],
  isAlike: Likeness = resembles,
): Row[] {
  const keyField = idFieldOf(sent, format.id);
  return rows.filter(
    (row) => isAlike(sent, row, keyField) && !older.includes(idOf(row, format.id)!),
  );
}
