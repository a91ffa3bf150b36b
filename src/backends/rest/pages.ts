/** A collection's stored lists, as pages of the model. */
import type { Row } from '../../core/json.js';
import { filtersText, type Filter } from '../../model/filter.js';
import { loosePage, type Page } from '../../model/pages.js';
import { everything, type Selection } from '../../model/selection.js';
import type { SeenRow } from '../../model/sighting.js';
import type { QueryPlan } from '../dialects/plan.js';
import type { ListCopy } from './copies.js';

const NOTHING_EMBEDDED: SeenRow['embedded'] = [];
const seenRows = new WeakMap<readonly Row[], SeenRow[]>();

export function asSeen(rows: readonly Row[]): SeenRow[] {
  if (!seenRows.has(rows))
    seenRows.set(
      rows,
      rows.map((values) => ({ values, embedded: NOTHING_EMBEDDED })),
    );
  return seenRows.get(rows)!;
}

/** A cursor's page is located among all the rows that are selected. */
export const selectionOf = ({ where, terms, window }: QueryPlan): Selection => ({
  ...everything(),
  filters: where,
  order: terms,
  ...(window && { offset: window.start, limit: window.end - window.start }),
});

function isLast(list: ListCopy, { offset, limit }: Selection, plan?: QueryPlan): boolean {
  const { rows, total, partial } = list;
  if (plan?.cursor) return !plan.cursor.next(list);
  if (!offset) return !partial;
  return total === undefined ? rows.length < limit : offset + rows.length >= total;
}

/** `filters` are those of a list that has no plan. */
export function pageOf(list: ListCopy, plan: QueryPlan | undefined, filters: Filter[] = []): Page {
  const { rows, total, time, stale, key } = list;
  const selection = plan ? selectionOf(plan) : { ...everything(), filters };
  const page = { rows: asSeen(rows), total, time, stale, request: key, isPinned: list.isTable };
  const ends = isLast(list, selection, plan);
  // A row that was pushed off such a page would be on none, since the next one stays as it is.
  const grows = plan?.cursor || (!ends && !selection.offset && (!plan?.window || list.hasCursor()));
  const growing = grows && { cursor: plan?.cursor?.own ?? '', limit: Infinity };
  return { ...page, selection: { ...selection, ...growing }, isLast: ends };
}

export const rowsOnly = (rows: readonly Row[], time: number): Page =>
  loosePage({ selection: everything(), time }, asSeen(rows));

/** The pages that lead from `first` to the end of its list, as one. They count if no write came between them. */
export function followedToEnd(
  first: ListCopy,
  lists: ListCopy[],
  writeTimes: number[],
): Page | undefined {
  const { where, order, cursor } = first.plan!;
  if (!cursor || cursor.own || !cursor.next(first)) return undefined;
  const chain = [first];
  for (let next = cursor.next(first); next; next = cursor.next(chain.at(-1)!)) {
    const list = lists.findLast(
      ({ plan }) =>
        plan?.cursor?.own === next &&
        plan.order === order &&
        filtersText(plan.where) === filtersText(where),
    );
    if (!list || chain.includes(list)) return undefined;
    chain.push(list);
  }
  const times = chain.map(({ time }) => time);
  const [time, latest] = [Math.min(...times), Math.max(...times)];
  if (writeTimes.some((write) => write > time && write < latest)) return undefined;
  const parts = chain.map((list) => pageOf(list, list.plan));
  return {
    selection: selectionOf(first.plan!),
    rows: parts.flatMap(({ rows }) => rows),
    time,
    stale: chain.some(({ stale }) => stale),
    isLast: true,
    parts: new Set(parts),
  };
}
