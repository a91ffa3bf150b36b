/** How a server pages, where only one way makes a recording's pages join up. */
import type { Dialect } from '../../../backends/dialects/dialect.js';
import { saysMore } from '../../http/further-pages.js';
import { printJson, sameJson, type Row } from '../../json.js';
import { groupedBy } from '../groups.js';
import { sizesAbove } from '../dialects/paging.js';
import type { Evidence } from '../dialects/trial.js';

const MAX_NAMES = 6;

type Paging = NonNullable<Dialect['paging']>;

export interface Seen extends Evidence {
  url: URL;
  rows: Row[];
  total?: number;
}

/** A list, with its place among the rows that its other parameters select. */
export interface Placed extends Seen {
  /** Those other parameters. */
  rest: Evidence['query'];
  start: number;
  /** No row comes after it. */
  isLast: boolean;
}

export interface Layout {
  dialect: Pick<Dialect, 'paging' | 'except'>;
  lists: Placed[];
}

const numberIn = ({ query }: Seen, name?: string): number | undefined => {
  const value = query.find(([other]) => other === name)?.[1];
  return value === undefined ? undefined : Number(value);
};

export const bySelection = (lists: Placed[]): Placed[][] => [
  ...groupedBy(lists, ({ rest }) => JSON.stringify(rest)).values(),
];

/** The pages of one selection that follow on from its first row, and their rows. */
export function joined(pages: Placed[]): { pages: Placed[]; rows: Row[] } {
  const run = { pages: [] as Placed[], rows: [] as Row[] };
  for (const page of [...pages].sort((a, b) => a.start - b.start)) {
    if (page.start > run.rows.length) break;
    run.pages.push(page);
    run.rows = run.rows.concat(page.rows.slice(run.rows.length - page.start));
  }
  return run;
}

/** Each place has one row, each row has one place, and none lies beyond a last page. */
function areConsistent(pages: Placed[]): boolean {
  const [rowAt, placeOf] = [new Map<number, Row>(), new Map<string, number>()];
  const ends = pages.filter(({ isLast }) => isLast).map(({ start, rows }) => start + rows.length);
  const end = Math.min(...ends);
  return pages.every(({ start, rows }) =>
    rows.every((row, i) => {
      const [place, text] = [start + i, printJson(row)];
      const fits = sameJson(rowAt.get(place) ?? row, row) && (placeOf.get(text) ?? place) === place;
      rowAt.set(place, row);
      placeOf.set(text, place);
      return fits && place < end;
    }),
  );
}

function layoutBy(way: Paging, seen: Seen[]): Layout | undefined {
  const sizeOf = (list: Seen) => numberIn(list, way.size);
  const longest = (lists: Seen[]) => Math.max(0, ...lists.map(({ rows }) => rows.length));
  const usual = longest(seen.filter((list) => sizeOf(list) === undefined));
  const granted = longest(seen.filter((list) => sizeOf(list) !== undefined));
  const lists: Placed[] = [];
  for (const list of seen) {
    const size = sizeOf(list) ?? usual;
    if (list.rows.length > size) return undefined;
    // The server may have cut it at a limit of its own.
    if (sizeOf(list) !== undefined && size > granted) continue;
    const { firstPage = 1 } = way;
    const start =
      numberIn(list, way.offset) ?? ((numberIn(list, way.page) ?? firstPage) - firstPage) * size;
    const { rows, total } = list;
    const expected = Math.max(0, Math.min(size, (total ?? start + rows.length) - start));
    if (start < 0 || rows.length !== expected) return undefined;
    const rest = list.query.filter(([name]) => ![way.page, way.offset, way.size].includes(name));
    lists.push({ ...list, rest, start, isLast: rows.length < size || start + size === total });
  }
  const groups = bySelection(lists);
  if (!groups.every(areConsistent)) return undefined;

  const runs = groups.map(joined);
  const cut = runs.flatMap(({ pages, rows }) =>
    pages.filter((page) => page.start + page.rows.length < (page.total ?? rows.length)),
  );
  const turns = runs.some(({ pages }) => pages.some(({ start, rows }) => start && rows.length));
  if ((way.page ?? way.offset) && !turns) return undefined;
  if (way.size && !cut.some((page) => sizeOf(page))) return undefined;
  const defaultSize = cut.some((page) => sizeOf(page) === undefined) ? usual : undefined;
  const except = way.size ? sizesAbove(way.size, granted) : undefined;
  return { dialect: { paging: { ...way, defaultSize }, except }, lists };
}

/** A plain list holds every row that any other does. */
function unpaged(seen: Seen[]): Layout | undefined {
  const plain = seen.find(({ query }) => !query.length);
  const all = new Set(plain?.rows.map(printJson));
  const isWhole = ({ rows, total, reply, url }: Seen) =>
    (total ?? rows.length) === rows.length &&
    !saysMore(reply, url) &&
    rows.every((row) => all.has(printJson(row)));
  if (!plain || !seen.every(isWhole)) return undefined;
  const lists = seen.map((list) => ({ ...list, rest: list.query, start: 0, isLast: true }));
  return { dialect: {}, lists };
}

export function findLayout(seen: Seen[], used: Map<string, string[]>): Layout | undefined {
  const names = [...used]
    .filter(([, values]) => values.every((value) => /^\d{1,6}$/.test(value)))
    .map(([name]) => name)
    .slice(0, MAX_NAMES);
  const startsBut = (size?: string) =>
    names
      .filter((name) => name !== size)
      .flatMap((name): Paging[] => [
        { page: name },
        { page: name, firstPage: 0 },
        { offset: name },
      ]);
  // A way that explains more parameters comes first.
  const ranks = [
    names.flatMap((size) => startsBut(size).map((start) => ({ ...start, size }))),
    startsBut(),
    names.map((size) => ({ size })),
  ];
  for (const ways of ranks) {
    const [only, other] = ways.flatMap((way) => layoutBy(way, seen) ?? []);
    if (only) return other ? undefined : only;
  }
  return unpaged(seen);
}
