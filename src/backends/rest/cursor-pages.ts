import type { Row } from '../../core/json.js';
import { idOf } from '../../core/shapes.js';
import { hasFilters, type ListCopy } from './copies.js';
import type { Knowledge } from './knowledge.js';

/** The pages that lead from `first` to the collection's end, with no write between their requests. */
export function coverByCursors(
  first: ListCopy,
  { lists, confirmed, format }: Knowledge,
): { from: ListCopy[]; rows: Row[] } | undefined {
  const { where, order, cursor } = first.plan!;
  if (!cursor || cursor.own) return undefined;
  const from = [first];
  for (let next = cursor.next(first); next; next = cursor.next(from.at(-1)!)) {
    const page = lists.findLast(
      ({ plan }) => hasFilters(plan, where) && plan.cursor?.own === next && plan.order === order,
    );
    if (!page || from.includes(page)) return undefined;
    from.push(page);
  }
  const times = from.map(({ time }) => time);
  const [earliest, latest] = [Math.min(...times), Math.max(...times)];
  const rows = from.flatMap((page) => page.rows);
  const hasMoved =
    confirmed.some(({ time }) => time > earliest && time < latest) ||
    new Set(rows.map((row) => idOf(row, format.id))).size < rows.length;
  return hasMoved ? undefined : { from, rows };
}
