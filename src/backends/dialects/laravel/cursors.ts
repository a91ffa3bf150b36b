/** Pages by `cursorPaginate`. A cursor is the base64 of a row's sorted columns, and a direction. */
import { field, isRow, parseJson, type Json, type Row } from '../../../core/json.js';
import { possibleIds } from '../../../core/records/temporary-ids.js';
import { giveUp, ifSure, orGiveUp } from '../../../model/doubt.js';
import type { Located } from '../plan.js';

const DIRECTION = '_pointsToNextItems';

function decoded(cursor: string): { position: Row; isAfter: boolean } {
  const json = parseJson(orGiveUp(() => atob(cursor.replaceAll('-', '+').replaceAll('_', '/'))));
  const { [DIRECTION]: isAfter, ...position } = isRow(json) ? json : giveUp();
  return typeof isAfter === 'boolean' ? { position, isAfter } : giveUp();
}

/** As a cursor has it. The server could not read a temporary id there. */
function valueIn(row: Row, column: string): Json {
  const value = field(row, column.split('.').at(-1)!);
  if (Number.isInteger(value) && !possibleIds(`${value as number}`).length) return value!;
  return typeof value === 'string' && /^[ -~]*$/.test(value)
    ? value.replace(/^([\d-]{10})T([\d:]{8})\.0{6}Z$/, '$1 $2')
    : giveUp();
}

function encoded(row: Row, columns: string[], isAfter: boolean): string {
  const position = Object.fromEntries(columns.map((column) => [column, valueIn(row, column)]));
  const json = JSON.stringify({ ...position, [DIRECTION]: isAfter }).replaceAll('/', '\\/');
  return btoa(json).replaceAll('+', '-').replaceAll('/', '_').replaceAll('=', '');
}

/** The columns of the cursor that follows `row`, if the row as the app sees it gives that very cursor. */
export function columnsShownBy(cursor: string, row: Row): string[] {
  const columns = Object.keys(decoded(cursor).position);
  return encoded(row, columns, true) === cursor ? columns : giveUp();
}

/** How many of the rows lie before the place that the cursor names. */
function edgeOf(rows: readonly Row[], cursor: string, columns: string[]): number {
  const { position, isAfter } = decoded(cursor);
  const isAt = (row: Row) => ifSure(() => encoded(row, columns, isAfter)) === cursor;
  const index = rows.findIndex(isAt);
  if (index >= 0) return index === rows.findLastIndex(isAt) ? index + +isAfter : giveUp();
  // Its row has gone. A number still shows where it was.
  const [column = '', other] = columns;
  const numberIn = (row: Row | undefined) => {
    const value = field(row, column);
    return typeof value === 'number' && !other ? value : giveUp();
  };
  const sign = Math.sign(numberIn(rows.at(-1)) - numberIn(rows[0])) || giveUp();
  return rows.filter((row) => (numberIn(row) - numberIn(position)) * sign < 0).length;
}

/** `rows` are all that are selected, in the order of `columns`. */
export function cursorPage(
  rows: readonly Row[],
  cursor: string,
  size: number,
  columns: string[],
): Located {
  const isAfter = !cursor || decoded(cursor).isAfter;
  const edge = cursor ? edgeOf(rows, cursor, columns) : 0;
  const start = isAfter ? edge : Math.max(0, edge - size);
  const end = isAfter ? Math.min(edge + size, rows.length) : edge;
  if (start === end) return { start, end };

  function cursorAt(index: number, leadsOn: boolean): string {
    const made = encoded(rows[index]!, columns, leadsOn);
    // The server would skip a row that ties with this one.
    const beyond = rows[index + (leadsOn ? 1 : -1)];
    return beyond && ifSure(() => encoded(beyond, columns, leadsOn)) === made ? giveUp() : made;
  }
  return {
    start,
    end,
    next: !isAfter || end < rows.length ? cursorAt(end - 1, true) : undefined,
    previous: (isAfter ? cursor : start) ? cursorAt(start, false) : undefined,
  };
}
