/** Which rows pass a selection's filters now, given which ones the server found to pass a reply's. */
import type { Row } from '../../core/json.js';
import { valueAt } from '../../core/records/shapes.js';
import type { Baseline } from './baseline.js';
import { INCOMPLETE, isDoubt, type Maybe } from '../doubt.js';
import type { TableRow, Touch } from '../table-row.js';
import { ANY, columnsIn, passes, repeats, type Filter } from '../filter.js';

export class Membership {
  /** The filters that the reply did not have. */
  readonly further: Filter[];

  constructor(
    readonly since: Baseline,
    readonly filters: Filter[],
  ) {
    const judged = since.page?.selection.filters ?? [];
    this.further = filters.filter((filter) => !repeats(judged, [filter]));
  }

  #passes(filters: Filter[], row: Row, isSketch?: boolean): Maybe<boolean> {
    const { schema } = this.since.table;
    if (!isSketch) return passes(filters, row, schema);
    const isKnown = (name: string) => name !== ANY && valueAt(row, name) !== undefined;
    const testable = filters.filter(({ columns }) => columns.every(isKnown));
    return passes(testable, row, schema) && (testable.length === filters.length || INCOMPLETE);
  }

  /** The reply has every row that passed, lacks this one, and nothing since can have let it in. */
  isLeftOut(entry: TableRow): boolean {
    const { since } = this;
    return (
      since.isWhole &&
      !since.isMember(entry) &&
      !since.hasChanged(entry, columnsIn(since.page!.selection.filters))
    );
  }

  /** By its values alone. */
  seemsIn(entry: TableRow, filters = this.filters): Maybe<boolean> {
    const row = entry.unlisted ? { ...entry.unlisted, ...entry.values } : entry.values;
    return !entry.isDeleted && this.#passes(filters, row, entry.isSketch);
  }

  isIn(entry: TableRow): Maybe<boolean> {
    const { since } = this;
    if (since.isIntact(entry)) return this.#passes(this.further, entry.values);
    // The server's verdict stands for as long as the columns that it went by do.
    const open = this.filters.filter(
      (filter) =>
        !since.isMember(entry) ||
        this.further.includes(filter) ||
        since.hasChanged(entry, filter.columns),
    );
    const truth = this.seemsIn(entry, open);
    const isOverruled = isDoubt(truth) || since.table.schema.isDescribed;
    if (!truth || (isOverruled && this.isLeftOut(entry))) return false;
    return entry.doubt ?? truth;
  }

  /** Whether a row that has been written since passed when the reply was made. */
  wasIn(entry: TableRow): Maybe<boolean> {
    const { since } = this;
    const { before, wasSketch, doubt } = since.touchesOf(entry)[0]!;
    if (!before || (since.isWhole && !since.isMember(entry))) return false;
    const truth = this.#passes(
      since.isMember(entry) ? this.further : this.filters,
      before,
      wasSketch,
    );
    return truth && (doubt ?? truth);
  }

  /** The writes since that have moved a row in or out, or while it was in, changed one of these columns. */
  movesOf(entry: TableRow, isIn: boolean, columns?: string[]): readonly Touch[] {
    const touches = this.since.touchesOf(entry);
    const states = touches.map(({ before, wasSketch }, i) =>
      i ? !!before && !!this.#passes(this.filters, before, wasSketch) : !!this.wasIn(entry),
    );
    return touches.filter(
      (touch, i) =>
        states[i] !== (states[i + 1] ?? isIn) ||
        (states[i] &&
          columns &&
          touch.columns.some((name) => name === ANY || columns.includes(name))),
    );
  }
}
