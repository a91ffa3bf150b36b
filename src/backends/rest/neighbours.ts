/** Joins a stored page to those around it, so that rows can move from one to the next. */
import { idOf } from '../../core/shapes.js';
import type { ListCopy } from './copies.js';
import type { Knowledge } from './knowledge.js';

const startOf = ({ plan }: ListCopy): number => plan?.window?.start ?? 0;
const endOf = (list: ListCopy): number => startOf(list) + list.rows.length;

/** The page with its neighbours, as one long page. They count if no write came between their requests. */
export function withNeighbours(page: ListCopy, { lists, confirmed, format }: Knowledge): ListCopy {
  if (!page.plan?.window) return page;
  const isOfSameMoment = ({ time }: ListCopy) =>
    !confirmed.some((change) => change.time > time !== change.time > page.time);
  const siblings = lists.filter(
    (other) =>
      other.selection === page.selection &&
      other.plan?.window &&
      other.rows.length &&
      other.total === page.total &&
      isOfSameMoment(other),
  );
  const run = [page];
  const before = () => siblings.findLast((other) => endOf(other) === startOf(run[0]!));
  const after = () => siblings.findLast((other) => startOf(other) === endOf(run.at(-1)!));
  for (let other = before(); other; other = before()) run.unshift(other);
  for (let other = after(); other; other = after()) run.push(other);

  const rows = run.flatMap((other) => other.rows);
  // A record seen twice means that rows moved between the requests.
  if (run.length < 2 || new Set(rows.map((row) => idOf(row, format.id))).size < rows.length)
    return page;
  const window = { start: startOf(run[0]!), end: run.at(-1)!.plan!.window!.end };
  return { ...page, rows, plan: { ...page.plan, window } };
}
