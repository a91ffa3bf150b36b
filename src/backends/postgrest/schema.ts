/** What the replies and writes of one table show of its columns. */
import { field, isRow, printJson, type Json, type Row } from '../../core/json.js';
import { Doubt, UNKNOWN_QUERY } from '../../model/doubt.js';
import type { Filter, Test, Truth } from '../../model/filter.js';
import type { Written } from '../../model/mutation.js';
import type { ValueOrder } from '../../model/schema.js';
import { hasAllColumns, type Term } from '../../model/selection.js';
import type { Sighting } from '../../model/sighting.js';
import { applyStatement } from '../../model/statement-writes.js';
import type { Rules } from '../../model/table.js';
import { Column } from './values/column.js';
import { doubtOfLabels } from './values/labels.js';
import type { PostgrestOptions } from './options.js';
import { applied } from './values/truth.js';

const valuesOf = (rows: Row[], name: string): Json[] =>
  rows.map((row) => field(row, name)).filter((value) => value !== undefined);

/** The column's texts in rising order, for each stretch of rows that the earlier terms leave tied. */
function runsIn({ selection: { order }, rows }: Sighting, name: string): string[][] {
  const at = order.findIndex(({ column }) => column === name);
  if (at < 0) return [];
  const runs = new Map<string, Set<string>>();
  for (const { values } of order[at]!.isDescending ? rows.toReversed() : rows) {
    const earlier = order.slice(0, at).map(({ column }) => field(values, column));
    const [tie, text] = [printJson(earlier), field(values, name)];
    if (typeof text === 'string' && !earlier.includes(undefined))
      runs.set(tie, (runs.get(tie) ?? new Set()).add(text));
  }
  return [...runs.values()].filter(({ size }) => size > 1).map((run) => [...run]);
}

/** The rows of a write, as the server gave them and as the app did. */
function rowsIn({ mutation }: Written): { given: Row[]; written: Row[] } {
  if (mutation.kind === 'unknown') return { given: [], written: [] };
  return mutation.kind === 'insert'
    ? { given: mutation.made?.filter(isRow) ?? [], written: mutation.rows }
    : { given: mutation.met ?? [], written: mutation.kind === 'update' ? [mutation.values] : [] };
}

export class TableSchema implements Rules {
  readonly isDescribed = false;
  readonly ties = 'any';
  readonly play = applyStatement;
  readonly names: string[] | undefined;
  readonly #sightings: Sighting[];
  readonly #given: Row[];
  readonly #written: Row[];
  readonly #columns = new Map<string, Column>();
  readonly #doubts = new Map<string, Doubt>();

  constructor(
    readonly table: string,
    readonly key: string,
    sightings: Sighting[],
    writes: Written[],
    readonly options: PostgrestOptions,
  ) {
    const sent = writes.map(rowsIn);
    this.#sightings = sightings;
    this.#given = [
      ...sightings.flatMap(({ rows }) => rows.map(({ values }) => values)),
      ...sent.flatMap(({ given }) => given),
    ];
    this.#written = sent.flatMap(({ written }) => written);
    const [newest] = sightings
      .filter(({ selection, rows }) => hasAllColumns(selection) && rows.length)
      .sort((a, b) => b.time - a.time);
    // An embed may have taken a column's name.
    const shadowed = newest?.selection.embeds
      .map(({ as }) => as)
      .filter((name) => this.#given.some((row) => Object.hasOwn(row, name)));
    this.names = newest && [...new Set([...Object.keys(newest.rows[0]!.values), ...shadowed!])];
  }

  has(name: string): boolean | undefined {
    const isIn = (row: Row) => Object.hasOwn(row, name);
    return this.#given.some(isIn) || (this.names ? false : this.#written.some(isIn) || undefined);
  }

  column(name: string): Column {
    if (!this.#columns.has(name)) {
      const column = new Column({
        name: `${this.table}.${name}`,
        given: valuesOf(this.#given, name),
        written: valuesOf(this.#written, name),
        runs: () => this.#sightings.flatMap((sighting) => runsIn(sighting, name)),
        options: this.options,
      });
      this.#columns.set(name, column);
    }
    return this.#columns.get(name)!;
  }

  /** Why the server might refuse these filters, though every row can be tested by them. */
  doubtOf(filters: Filter[]): Doubt | undefined {
    const accepted = () => this.#sightings.flatMap(({ selection }) => selection.filters);
    return doubtOfLabels(filters, accepted, this.table, (name) => this.column(name));
  }

  missing(name: string): Doubt {
    const advice = this.#given.some((row) => Object.hasOwn(row, name))
      ? `Some rows of ${this.table} have no known ${name}. Select it in each read, and if the server fills it in, add it to the table's defaults.`
      : `No stored row of ${this.table} has ${name}. Select it, so that queries by it can be answered.`;
    if (!this.#doubts.has(name)) this.#doubts.set(name, new Doubt('thin-rows', advice));
    return this.#doubts.get(name)!;
  }

  kept(row: Row): Row {
    const entries = Object.entries(row);
    return Object.fromEntries(entries.map(([name, one]) => [name, this.column(name).kept(one)]));
  }

  judge(test: Test, value: Json): Truth {
    const truth = applied(test, value, this.column(test.column));
    return truth === undefined ? UNKNOWN_QUERY : truth;
  }

  canonical(name: string, value: Json): string | undefined {
    return this.column(name).comparable(value)?.toString();
  }

  orderOf(terms: Term[]): ValueOrder[] {
    return terms.map(({ column: name, isDescending, nullsFirst }) => ({
      read: (row) => field(row, name),
      compare: (a, b) => {
        if (a === null || b === null)
          return (+(a === null) - +(b === null)) * (nullsFirst ? -1 : 1);
        const column = this.column(name);
        const [x, y] = (isDescending ? [b, a] : [a, b]).map((value) => column.comparable(value));
        return x === undefined || y === undefined ? UNKNOWN_QUERY : column.compare(x, y);
      },
    }));
  }

  /** The time or the number that the server gives a new row is greater than all before it. */
  rises({ column: name, isDescending, nullsFirst }: Term): boolean {
    const column = this.column(name);
    const isSerial = name === this.key && column.kind === 'number';
    return isSerial || (column.isStamp() && nullsFirst === isDescending);
  }
}
