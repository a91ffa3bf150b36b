/** A reply, or with none a moment, and what has happened to each row of its table since. */
import { sameJson, type Row } from '../../core/json.js';
import { valueAt } from '../../core/records/shapes.js';
import { placeIn, type TableRow, type Touch } from '../table-row.js';
import { ANY } from '../filter.js';
import { timeOf } from '../mutation.js';
import { isWhole, type Page } from '../pages.js';
import type { Table } from '../table.js';

/** Before the birth of any row that a write has made. */
const MADE_ELSEWHERE = -0.5;

export class Baseline {
  readonly isWhole: boolean;

  constructor(
    readonly table: Table,
    readonly time: number,
    readonly page?: Page,
  ) {
    this.isWhole = !!page && isWhole(page);
  }

  /** The reply's rows, in its order. */
  members(): TableRow[] {
    const { entries, members } = this.table;
    return members.get(this.page!)!.map((index) => entries[index]!);
  }

  placeOf(entry: TableRow): number | undefined {
    return placeIn(this.page, entry);
  }

  isMember(entry: TableRow): boolean {
    return this.placeOf(entry) !== undefined;
  }

  /** The row as the reply has it. */
  seenAs(entry: TableRow): Row | undefined {
    return this.page?.rows[this.placeOf(entry) ?? -1]?.values;
  }

  /** Nothing has happened to it, which is so of nearly every row. */
  isIntact(entry: TableRow): boolean {
    return !entry.touches.length && !entry.isDeleted && this.seenAs(entry) === entry.values;
  }

  touchesOf({ touches }: TableRow): readonly Touch[] {
    return touches.length ? touches.filter(({ write }) => timeOf(write) > this.time) : touches;
  }

  /** A newer reply has held it. */
  isSeenSince({ seen }: TableRow): boolean {
    return !!seen && seen.page.time > this.time;
  }

  /** Whether the server has said something of it since, and not only the outbox. */
  hasNews(entry: TableRow): boolean {
    const isChanged = () => !entry.touches.length && this.seenAs(entry) !== entry.values;
    return (
      this.touchesOf(entry).some(({ write }) => write.time !== undefined) ||
      (this.isSeenSince(entry) && isChanged())
    );
  }

  /** Nothing unless the row is new. Any row is that a reply of the whole table lacks. */
  birthOf(entry: TableRow): number | undefined {
    if (this.touchesOf(entry).some(({ before }) => !before)) return entry.birth;
    const isOfAll = this.isWhole && !this.page!.selection.filters.length;
    return isOfAll && !this.isMember(entry) ? (entry.birth ?? MADE_ELSEWHERE) : undefined;
  }

  /** Whether a write or a newer reply may have given it another value in one of these columns. */
  hasChanged(entry: TableRow, columns: string[]): boolean {
    const isNamed = (name: string) => name === ANY || columns.includes(name);
    const touches = this.touchesOf(entry);
    if (touches.some((one) => !one.before || columns.includes(ANY) || one.columns.some(isNamed)))
      return true;
    const seen = this.seenAs(entry);
    if (!seen) return this.isSeenSince(entry);
    return columns.some((name) => {
      const [then, now] = [seen, entry.values].map((row) => valueAt(row, name === ANY ? '' : name));
      return then !== undefined && !sameJson(then, now);
    });
  }
}
