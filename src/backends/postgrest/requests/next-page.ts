/** Leads priming past the server's row limit, in the order of the table's key. */
import type { TableRequest, StoredTable, NextPage, TableReply } from '../../engine.js';
import type { PostgrestOptions } from '../options.js';
import { totalIn } from '../sightings.js';

export function nextPage(
  call: TableRequest,
  result: TableReply,
  { id = 'id' }: Pick<StoredTable, 'id'>,
  { maxRows }: PostgrestOptions,
): NextPage | undefined {
  const url = new URL(call.url);
  const { searchParams: query } = url;
  const [, first, last] = /^(\d+)-(\d+)/.exec(result.headers['content-range'] ?? '') ?? [];
  const length = Number(last) - Number(first) + 1;
  if (query.has('limit')) {
    if (length !== Number(query.get('limit')) || query.get('order') !== id) return undefined;
    query.set('offset', `${Number(last) + 1}`);
  } else {
    // With a declared limit no count is asked for, so a reply of that length may have been cut.
    const total = totalIn(result) ?? (length === maxRows ? Infinity : 0);
    if (!(length < total)) return undefined;
    // Pages in no order could overlap, so it starts again.
    query.set('order', id);
    query.set('limit', `${length}`);
  }
  return { url: url.href, startsAgain: !query.has('offset') };
}
