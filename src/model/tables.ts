/** The tables that one collection's replies make. */
import { once } from '../core/once.js';
import { timeOf, type Written } from './mutation.js';
import { joinedPages, type Page } from './pages.js';
import { areKeyed } from './schema.js';
import type { SeenRow } from './sighting.js';
import { Table, type Rules } from './table.js';

export interface Tables<S extends Rules = Rules> {
  /** From every reply that has the rows' keys. */
  main: Table<S>;
  /** Rows without keys cannot be matched with others, so each such reply stands alone. */
  keyless(): Table<S>[];
}

/** `loose` pages give rows, and cover nothing. */
export function tablesOf<S extends Rules>(
  schema: S,
  pages: Page[],
  writes: Written[],
  loose: Page[],
  isKeyed = (rows: SeenRow[]) => areKeyed(schema, rows),
): Tables<S> {
  const keyed = pages.filter(({ rows }) => isKeyed(rows));
  const joined = joinedPages(keyed, schema, writes.map(timeOf));
  const rowsOnly = loose.filter(({ rows }) => rows.length && isKeyed(rows));
  return {
    main: new Table(schema, [...keyed, ...joined], writes, rowsOnly),
    keyless: once(() =>
      pages.filter((one) => !keyed.includes(one)).map((one) => new Table(schema, [one], writes)),
    ),
  };
}

/** The one with the newest reply goes first. */
export function newestFirst<S extends Rules>({ main, keyless }: Tables<S>): Table<S>[] {
  const newest = ({ pages }: Table) => pages.reduce((last, { time }) => Math.max(last, time), 0);
  return [main, ...keyless()].sort((a, b) => newest(b) - newest(a));
}
