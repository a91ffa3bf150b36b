/** Tells where a written record belongs in a stored reply, without the rest of its collection. */
import { ifSure } from '../../../model/doubt.js';
import { field, sameJson, type Row } from '../../../core/json.js';
import type { Placing, SeenList } from '../plan.js';
import type { Columns, SortTerm } from './columns.js';
import type { Condition } from './conditions.js';
import { withCreationTimes } from './creation-times.js';
import { sortedIn } from './ordering.js';

/** Enough rows to show the type of a field that is null in the record itself. */
const WITNESSES = 50;

export interface Selection {
  /** The dotted names of the fields that `condition` reads. */
  filtered: string[];
  condition: Condition;
  terms: SortTerm[];
  isStable: boolean;
}

const alikeIn = (names: string[]) => (one: Row, other: Row) =>
  names
    .map((name) => name.split('.')[0]!)
    .every((name) => sameJson(field(one, name), field(other, name)));

export function placingOf(
  { filtered, condition, terms, isStable }: Selection,
  columnsIn: (rows: readonly Row[]) => Columns,
  seen: readonly SeenList[],
): Placing {
  const test = (row: Row, others: Row[]) =>
    ifSure(() => condition(columnsIn([row, ...others]))(row));
  const witnesses = () => seen.flatMap(({ rows }) => rows.slice(0, WITNESSES));

  function order(rows: readonly Row[], moving: ReadonlySet<Row>): Row[] {
    const timed = terms.reduce(
      (all, { name }) => withCreationTimes(all, name, witnesses(), columnsIn(all).dialect.id),
      rows,
    );
    const originals = new Map(timed.map((row, i) => [row, rows[i]!]));
    const moved = new Set(timed.filter((row) => moving.has(originals.get(row)!)));
    return sortedIn(timed, moved, terms, columnsIn(timed), isStable).map((row) =>
      originals.get(row)!,
    );
  }

  return {
    filtersAlike: alikeIn(filtered),
    sortsAlike: alikeIn(terms.map(({ name }) => name)),
    selects: (row) => test(row, []) ?? test(row, witnesses()),
    order,
  };
}
