/** Pages by cursor. One is the base64 of `r=1&p=…`: the rows after a position or, with `r`, before it. */
import type { Json, Row } from '../../../core/json.js';
import { possibleIds } from '../../../core/records/temporary-ids.js';
import { giveUp, ifSure, orGiveUp } from '../../../model/doubt.js';
import type { Term } from '../../../model/selection.js';
import type { Columns } from '../database/columns.js';
import { termOf } from '../database/ordering.js';
import { momentOf } from '../database/readings.js';
import type { Dialect } from '../dialect.js';
import type { Located, SeenList } from '../plan.js';
import { encoded, linkIn } from './links.js';
import { paramOf } from './pagination.js';

/** As Python's `str` prints the value that the database gave. */
function positionOf(value: Json | undefined): string {
  if (typeof value === 'number')
    return Number.isInteger(value) && !possibleIds(`${value}`).length ? `${value}` : giveUp();
  if (typeof value !== 'string') giveUp();
  if (!/^\d{4}-\d\d-\d\dT/.test(value)) return value;
  const { wall, utc } = momentOf(value);
  return (utc ?? wall).replace('T', ' ').replace('.000000', '') + (utc ? '+00:00' : '');
}

/** An `o` counts rows that tie, whose order no database promises. */
function decoded(cursor: string): { position: string; isBefore: boolean } {
  const params = new URLSearchParams(orGiveUp(() => atob(cursor)));
  if (params.has('o')) giveUp();
  return { position: params.get('p') ?? giveUp(), isBefore: params.get('r') === '1' };
}

/** The view's own order: the one field whose last value on each page is where its next one starts. */
export function orderShownBy(seen: readonly SeenList[], { sort, paging }: Dialect): Term[] {
  const lists = seen.filter((list) => !paramOf(list, sort?.param ?? ''));
  const param = paging?.cursor ?? 'cursor';
  const ends = lists.flatMap((list) => {
    const cursor = ifSure(() => decoded(linkIn(list, 'next')?.get(param) ?? ''));
    return cursor && list.rows[0] ? { ...cursor, row: list.rows.at(-1)! } : [];
  });
  const names = Object.keys(ends[0]?.row ?? {}).filter((name) =>
    ends.every(({ row, position }) => ifSure(() => positionOf(row[name])) === position),
  );
  const [name] = names;
  const { rows } = lists.find(({ rows }) => rows.length > 1) ?? {};
  if (!name || names.length > 1 || !rows) return [];
  const [first, last] = [rows[0]![name], rows.at(-1)![name]];
  const isTime = typeof first === 'string' && /^\d{4}-\d\d-\d\d/.test(first);
  if (first === last || !(isTime || typeof first === 'number')) return [];
  const keyOf = (value: Json | undefined) => (isTime ? positionOf(value) : Number(value));
  return [termOf(name, keyOf(first) > keyOf(last))];
}

/** `rows` are in order, by `term` first. */
export function cursorPage(
  rows: readonly Row[],
  cursor: string,
  size: number,
  { column, isDescending }: Term,
  columns: Columns,
): Located {
  const { read, readings } = columns.of(column);
  // A row whose value the server has yet to give would be on no page but the first.
  rows.forEach(read);
  const { position, isBefore } = cursor
    ? decoded(cursor)
    : { position: undefined, isBefore: false };
  function sideOf(row: Row): number {
    const signs = new Set(readings.map((reading) => reading(read(row), position!)));
    return signs.size > 1 ? giveUp() : [...signs][0]! * (isDescending ? -1 : 1);
  }
  const edge = cursor ? rows.filter((row) => sideOf(row) < (isBefore ? 0 : 1)).length : 0;
  const [start, end] = isBefore
    ? [Math.max(0, edge - size), edge]
    : [edge, Math.min(edge + size, rows.length)];
  if (cursor && start === end) giveUp();

  function at(index: number, neighbour: number): string {
    const p = positionOf(read(rows[index]!));
    if (rows[neighbour] && positionOf(read(rows[neighbour])) === p) giveUp();
    const rest = encoded(new URLSearchParams({ p }));
    return btoa(neighbour < index ? `r=1&${rest}` : rest);
  }
  return {
    start,
    end,
    next: isBefore || end < rows.length ? at(end - 1, end) : undefined,
    previous: (isBefore ? start > 0 : cursor) ? at(start, start - 1) : undefined,
  };
}
