/** What a collection's replies and writes show of its records, for a server that has a URL for each. */
import { field, type Row } from '../../core/json.js';
import { once } from '../../core/once.js';
import { idOf } from '../../core/records/shapes.js';
import { Doubt, UNKNOWN_QUERY } from '../../model/doubt.js';
import { applyToRecord } from '../../model/record-writes.js';
import type { Term } from '../../model/selection.js';
import type { Orderings } from '../../model/usual-order.js';
import type { CompiledDialect, Evidence, SeenList } from '../dialects/plan.js';

const MIN_WITNESSES = 3;
const WITNESSES_A_LIST = 50;

const UNFILLED = new Doubt('thin-rows');

/** Whether every row has a time in this field, and those rise with the rows' serial keys. */
function isCreationTime(rows: Row[], name: string, key: string): boolean {
  const timeOf = (row: Row) => {
    const value = field(row, name);
    return typeof value === 'string' && /^[\d-]{10}T/.test(value) ? Date.parse(value) : NaN;
  };
  const byKey = new Map(rows.map((row) => [Number(idOf(row, key)), timeOf(row)]));
  const times = [...byKey].sort(([one], [other]) => one - other).map(([, time]) => time);
  const isRising = times.every((time, i) => time >= (times[i - 1] ?? 0));
  return isRising && !byKey.has(NaN) && times.length >= MIN_WITNESSES;
}

export interface SchemaFacts {
  key: string;
  dialect?: CompiledDialect;
  lists: readonly SeenList[];
  /** The records and fields that writes have sent. */
  written: Row[];
  usualOrders(): Orderings;
}

export function recordSchema({ key, dialect, lists, written, usualOrders }: SchemaFacts): Evidence {
  const witnesses = once(() => lists.flatMap(({ rows }) => rows.slice(0, WITNESSES_A_LIST)));
  const rising = new Map<string, boolean>();
  const schema: Evidence = {
    table: '',
    key,
    names: undefined,
    lists,
    isDescribed: true,
    play: applyToRecord,
    ties: dialect?.reader.isStable(dialect) ? 'usual' : 'unknown',
    usualOrders: once(usualOrders),
    rows: once(() => lists.flatMap(({ rows }) => rows).concat(written)),
    // A dialect's filters judge rows by themselves.
    judge: () => UNKNOWN_QUERY,
    has: () => undefined,
    canonical: () => undefined,
    missing: () => UNFILLED,
    kept: (row) => row,
    orderOf: (terms) => dialect!.reader.orderOf(dialect!, terms, schema),
    rises({ column }: Term) {
      if (!rising.has(column)) rising.set(column, isCreationTime(witnesses(), column, key));
      return rising.get(column)!;
    },
  };
  return schema;
}
