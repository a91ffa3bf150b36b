/** Gives new and edited rows their places in a list that asks for no order. */
import type { Row } from '../../core/json.js';
import { valueAt } from '../../core/shapes.js';
import type { Records } from './changes.js';
import type { ListCopy } from './copies.js';
import type { Knowledge } from './knowledge.js';
import { compareRows, orderingsOf, type Ordering } from './orderings.js';

export interface Arrangement {
  rows: Row[];
  /** Whether every order that the server may be keeping gives this. */
  isCertain(): boolean;
}

/** The orders of the collection's unsorted lists; or of `own`, whose query may have sorted it. */
export function orderingsFor(known: Knowledge, own?: ListCopy): [Ordering, ...Ordering[]] {
  const { lists, format, landing } = known;
  if (own && !own.plan && !own.plain && !own.holds)
    return orderingsOf([own.rows], { ...format, order: undefined }, undefined);
  // A list at another URL may have an order of its own.
  if (own?.isAside && own.rows.length > 2)
    return orderingsOf([own.rows], own.plan ? format : { ...format, order: undefined }, undefined);
  const unsorted = lists.filter(({ plan, plain }) => (plan ? !plan.order : plain));
  const samples = [...new Set([...unsorted, ...(own ? [own] : [])])].map(({ rows }) => rows);
  return orderingsOf(samples, format, landing);
}

/** Both are in order. Of rows that tie, the newer is where a later value would be. */
function merged(staying: Row[], moving: Row[], { fields }: Ordering): Row[] {
  const rows: Row[] = [];
  const tie = fields[0]!.sign < 0 ? 0 : -1;
  let next = 0;
  for (const row of staying) {
    while (moving[next] && Math.sign(compareRows(fields, moving[next]!, row)) <= tie)
      rows.push(moving[next++]!);
    rows.push(row);
  }
  return rows.concat(moving.slice(next));
}

function inOrder(records: Records, isCreated: (row: Row) => boolean, ordering: Ordering): Row[] {
  const { fields, lands } = ordering;
  const created: Row[] = [];
  const moving: Row[] = [];
  for (const [row, old] of records.changes()) {
    if (lands && !old && isCreated(row)) created.push(row);
    else if (fields.length && (!old || compareRows(fields, row, old))) moving.push(row);
  }
  if (!moving.length && (lands === 'last' || !created.length) && !fields.length)
    return records.rows;
  const away = new Set([...created, ...moving]);
  const staying = records.rows.filter((row) => !away.has(row));
  if (fields[0]?.sign === -1) moving.reverse();
  moving.sort((a, b) => compareRows(fields, a, b));
  const rows = moving.length ? merged(staying, moving, ordering) : staying;
  return lands === 'first' ? created.reverse().concat(rows) : rows.concat(created);
}

/** `isCreated` tells a new record from one that has only entered this list. */
export function arrange(
  records: Records,
  [best, ...rivals]: [Ordering, ...Ordering[]],
  isCreated: (row: Row) => boolean = () => true,
): Arrangement {
  const rows = inOrder(records, isCreated, best);
  const hasPlace = (row: Row) =>
    best.lands && isCreated(row)
      ? !best.isGuess
      : best.fields.length > 0 && best.fields.every(({ path }) => valueAt(row, path) != null);
  const agrees = (rival: Ordering) =>
    inOrder(records, isCreated, rival).every((row, i) => row === rows[i]);
  return {
    rows,
    isCertain: () =>
      rows.length < 2 ||
      ([...records.changes()].every(([row, old]) => old || hasPlace(row)) && rivals.every(agrees)),
  };
}
