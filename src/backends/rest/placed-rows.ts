/** Sorts the written rows of a stored list, for a dialect that would rather miss than guess. */
import type { Placing } from '../dialects/plan.js';
import type { Row } from '../../core/json.js';
import type { Records } from './changes.js';
import type { ListCopy } from './copies.js';

/** Whether the selection has rows before this list's own, and after them. */
function openEnds(list: ListCopy): [before: boolean, after: boolean] {
  const { plan, rows, total, partial } = list;
  if (plan?.cursor) return [!!plan.cursor.own, !!plan.cursor.next(list)];
  const start = plan?.window?.start ?? 0;
  return [start > 0, partial && start + rows.length < (total ?? Infinity)];
}

/** Without the rows that have gone past an end of the page. `undefined` if a row's place cannot be told. */
export function placedRows(list: ListCopy, records: Records, placing: Placing): Row[] | undefined {
  const moving = new Set<Row>();
  for (const [row, old] of records.changes())
    if (!old || !placing.sortsAlike(row, old)) moving.add(row);
  if (!moving.size) return records.rows;
  // Copies of the rows at the ends mark how far the page is known to reach.
  const [opensBefore, opensAfter] = openEnds(list);
  const first = opensBefore && list.rows[0] ? [{ ...list.rows[0] }] : [];
  const last = opensAfter && list.rows[0] ? [{ ...list.rows.at(-1) }] : [];
  const rows = placing.order([...first, ...records.rows, ...last], moving);
  const start = rows && first[0] ? rows.indexOf(first[0]) + 1 : 0;
  // A row on an earlier page pushes one into this page that is not stored.
  if (start > 1 && list.plan?.window) return undefined;
  return rows?.slice(start, last[0] ? rows.indexOf(last[0]) : undefined);
}
