/** How much of its selection a reply holds. A reply is the whole of it only on evidence. */
import { filtersText, opaque, pinned } from './filter.js';
import { areKeyed, type Schema } from './schema.js';
import { orderText } from './selection.js';
import type { SeenRow, Sighting } from './sighting.js';

/** What is known of the server's limit on the rows of one reply, which holds for embedded lists too. */
export interface RowLimit {
  atLeast: number;
  exactly?: number;
}

export interface Page extends Sighting {
  /** No row comes after its last. */
  isLast: boolean;
}

export function rowLimitIn(sightings: Sighting[], declared?: number): RowLimit {
  const cut = sightings.filter(
    ({ rows, total = 0, selection: { offset, limit } }) =>
      rows.length < Math.min(limit, total - offset),
  );
  const exactly = cut.sort((a, b) => b.time - a.time)[0]?.rows.length ?? declared;
  const longest = sightings.reduce((most, { rows }) => Math.max(most, rows.length), 1);
  return { atLeast: exactly ?? longest, exactly };
}

export function pageOf(sighting: Sighting, schema: Schema, { atLeast }: RowLimit): Page {
  const { rows, total, selection } = sighting;
  const { filters, offset, limit } = selection;
  const most = total ?? pinned(filters, schema.key)?.length ?? Infinity;
  const isShort = total === undefined && rows.length < Math.min(limit, atLeast);
  return { ...sighting, isLast: isShort || offset + rows.length >= most };
}

/** No request has this filter, so a page with it gives rows and covers nothing. */
const UNASKED = [opaque()];

export const loosePage = ({ selection, time, stale }: Sighting, rows: SeenRow[]): Page => ({
  selection: { ...selection, filters: UNASKED, order: [] },
  rows,
  time,
  stale,
  isLast: false,
});

export const isWhole = ({ isLast, selection }: Page): boolean => isLast && !selection.offset;

/** Nothing unless the two meet, and show no sign that the rows moved between them. */
function joined(first: Page, next: Page, schema: Schema): Page | undefined {
  const { offset } = first.selection;
  const overlap = offset + first.rows.length - next.selection.offset;
  if (overlap < 0 || overlap > next.rows.length || first.isLast) return undefined;
  const rows = [...first.rows, ...next.rows.slice(overlap)];
  const total = first.total ?? next.total;
  if (!areKeyed(schema, rows) || total !== (next.total ?? total)) return undefined;
  return {
    selection: { ...first.selection, limit: rows.length },
    rows,
    total,
    isLast: next.isLast || offset + rows.length === total,
    time: Math.min(first.time, next.time),
    stale: first.stale || next.stale,
  };
}

/** The longer pages that these make together. Pages with a write between them do not fit. */
export function joinedPages(pages: Page[], schema: Schema, writeTimes: number[]): Page[] {
  const runs = new Map<string, Page>();
  for (const page of pages.toSorted((a, b) => a.selection.offset - b.selection.offset)) {
    const era = writeTimes.filter((time) => time < page.time).length;
    const name = `${era} ${filtersText(page.selection.filters)} ${orderText(page.selection)}`;
    const run = runs.get(name);
    runs.set(name, run ? (joined(run, page, schema) ?? run) : page);
  }
  return [...runs.values()].filter((run) => !pages.includes(run));
}
