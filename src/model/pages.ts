/** How much of its selection a reply holds. A reply is the whole of it only on evidence. */
import { filtersText, opaque, pinned } from './filter.js';
import { keyOf, type Schema } from './schema.js';
import { orderText } from './selection.js';
import type { SeenRow, Sighting } from './sighting.js';

/** What is known of the server's limit on the rows of one reply, which holds for embedded lists too. */
export interface RowLimit {
  atLeast: number;
  exactly?: number;
}

export const NO_ROW_LIMIT: RowLimit = { atLeast: Infinity };

export interface Page extends Sighting {
  /** No row comes after its last. */
  isLast: boolean;
  /** It stands for its selection until it is refreshed, even if a newer reply counts other rows. */
  isPinned?: boolean;
  /** The pages that it was joined from, in order. */
  parts?: Set<Page>;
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
const UNASKED = [opaque([])];

export const loosePage = (
  { selection, time, stale }: Omit<Sighting, 'rows'>,
  rows: SeenRow[],
): Page => ({
  selection: { ...selection, filters: UNASKED, order: [] },
  rows,
  time,
  stale,
  isLast: false,
});

export const isWhole = ({ isLast, selection }: Page): boolean =>
  isLast && !selection.offset && !selection.cursor;

/** Pages of one list, each of which goes on where those before it end. */
class Run {
  readonly #parts: Page[] = [];
  readonly #rows: SeenRow[] = [];
  readonly #keys = new Set<string | undefined>();
  #total?: number;

  constructor(readonly schema: Schema) {}

  get #start(): number {
    return this.#parts[0]!.selection.offset;
  }

  /** Adds the page if it meets the run's end, and shows no sign that the rows moved between them. */
  add(page: Page): boolean {
    const last = this.#parts.at(-1);
    const overlap = last ? this.#start + this.#rows.length - page.selection.offset : 0;
    const total = this.#total ?? page.total;
    const goesOn = overlap < page.rows.length || (overlap === page.rows.length && page.isLast);
    if (overlap < 0 || !goesOn || last?.isLast || total !== (page.total ?? total)) return false;
    const rows = page.rows.slice(overlap);
    const keys = rows.map(({ values }) => keyOf(this.schema, values));
    // A record seen twice means that rows moved between the requests, and another was skipped.
    if (keys.some((key) => key === undefined || this.#keys.has(key))) return false;
    for (const key of keys) this.#keys.add(key);
    for (const row of rows) this.#rows.push(row);
    this.#parts.push(page);
    this.#total = total;
    return true;
  }

  /** As one page; nothing if it has only one. */
  joined(): Page[] {
    const [parts, rows, total] = [this.#parts, this.#rows, this.#total];
    if (parts.length < 2) return [];
    const page: Page = {
      selection: { ...parts[0]!.selection, limit: rows.length },
      rows,
      total,
      isLast: parts.at(-1)!.isLast || this.#start + rows.length === total,
      time: parts.reduce((oldest, { time }) => Math.min(oldest, time), Infinity),
      stale: parts.some(({ stale }) => stale),
      parts: new Set(parts),
    };
    return [page];
  }
}

/** The longer pages that these make together. Pages with a write between them do not fit. */
export function joinedPages(pages: Page[], schema: Schema, writeTimes: number[]): Page[] {
  const lists = new Map<string, Run[]>();
  const inOrder = pages
    .filter((page) => !isWhole(page) && page.selection.cursor === undefined)
    .sort((a, b) => a.selection.offset - b.selection.offset || b.time - a.time);
  for (const page of inOrder) {
    const era = writeTimes.filter((time) => time < page.time).length;
    const name = `${era} ${filtersText(page.selection.filters)} ${orderText(page.selection)}`;
    const runs = lists.get(name) ?? [];
    lists.set(name, runs);
    if (runs.filter((run) => run.add(page)).length) continue;
    const run = new Run(schema);
    if (run.add(page)) runs.push(run);
  }
  return [...lists.values()].flat().flatMap((run) => run.joined());
}
