/** Judges each row for one question and one reply, and keeps account of the writes and doubts that it meets. */
import { Arrangement } from './arrangement.js';
import type { Baseline } from './baseline.js';
import { giveUp, ifSure, INCOMPLETE, isDoubt, orDoubt, sure, type Maybe } from '../doubt.js';
import { repliesWith, type TableRow, type Touch } from '../table-row.js';
import { ANY, passes } from '../filter.js';
import { Membership } from './membership.js';
import { timeOf } from '../mutation.js';
import type { Match, TableQuery } from '../table-query.js';
import { hasAllColumns, type Selection } from '../selection.js';
import type { Table } from '../table.js';

const hasColumns = (given: Selection, { columns }: Selection): boolean =>
  hasAllColumns(given) ||
  columns.every(({ column }) => given.columns.some((one) => one.column === column));

/** Whether the row has all that the selection shows. Of a new row, what is known must do. */
function isFull({ values, birth }: TableRow, { columns }: Selection, { schema }: Table): boolean {
  if (birth !== undefined) return true;
  const names = columns.flatMap(({ column }) => (column === '*' ? (schema.names ?? '*') : column));
  return names.every((name) => Object.hasOwn(values, name));
}

const areSame = (a: TableRow[], b: TableRow[]): boolean =>
  a.length === b.length && a.every((entry, i) => entry === b[i]);

export class Matcher {
  readonly table: Table;
  readonly membership: Membership;
  /** By the likeliest of the usual orders. */
  readonly arrangement: Arrangement;
  /** The reply is to this very selection. */
  readonly isOwn: boolean;
  readonly isLenient: boolean;
  /** The rows that have been written since. */
  readonly written: TableRow[];
  /** The most rows that the answer has. */
  readonly wanted: number;

  /** Whether each row is selected, of those that have been judged and to which something has happened. */
  readonly #verdicts = new Map<TableRow, boolean>();
  /** The rows on which the effect of a write cannot be told. */
  readonly #doubted = new Set<TableRow>();
  #isOutdated = false;

  constructor(
    readonly since: Baseline,
    readonly question: TableQuery,
  ) {
    const { table, page } = since;
    const { selection, rowLimit } = question;
    const { usualOrders } = table.schema;
    this.table = table;
    this.membership = new Membership(since, selection.filters);
    this.arrangement = new Arrangement(since, selection, usualOrders && (() => usualOrders()[0]));
    this.isOwn = !!page && page === question.own;
    this.isLenient = this.isOwn && !!question.isLenient;
    const touched = new Set(table.touchedWithin(selection.filters));
    this.written = [...touched].filter((entry) => since.touchesOf(entry).length);
    this.wanted = Math.min(selection.limit, rowLimit.exactly ?? Infinity);
  }

  /** The value. A doubt ends the match; or if that is lenient, it falls on these rows and gives `otherwise`. */
  told<T>(value: Maybe<T>, entries: TableRow[], otherwise: T): T {
    if (!isDoubt(value) || !this.isLenient) return sure(value);
    for (const entry of entries) this.#doubted.add(entry);
    return otherwise;
  }

  isSelected = (entry: TableRow): boolean => {
    const { since, question, table } = this;
    const truth = this.membership.isIn(entry);
    if (since.isIntact(entry)) return sure(truth) && (question.keeps?.(entry) ?? true);
    const isMember = since.isMember(entry);
    if (since.page && !isMember && !since.touchesOf(entry).length) {
      // A newer reply's row is welcome, but the older reply is right without it.
      if (truth !== true || !isFull(entry, question.selection, table)) return false;
      // It may not be the only record that came from elsewhere.
      this.#isOutdated ||= table.schema.isDescribed;
    }
    const canShow = truth && entry.isSketch ? INCOMPLETE : truth;
    const isIn = this.told(canShow, [entry], isMember) && (question.keeps?.(entry) ?? true);
    this.#verdicts.set(entry, isIn);
    return isIn;
  };

  sorted(rows: TableRow[], arrangement = this.arrangement): TableRow[] {
    const sorted = orDoubt(() => arrangement.sorted(rows));
    const moving = isDoubt(sorted) ? rows.filter((entry) => !arrangement.stays(entry)) : [];
    return this.told(sorted, moving, rows);
  }

  /** Whether the server's news of these rows leaves their order open. `under` gives what one order makes of them. */
  isOrderUnsure(rows: TableRow[], under: (arrangement: Arrangement) => Maybe<TableRow[]>): boolean {
    const { since, arrangement, question } = this;
    const { usualOrders } = this.table.schema;
    if (question.selection.order.length || !usualOrders) return false;
    const news = rows.filter((entry) => !since.isIntact(entry) && since.hasNews(entry));
    if (!news.length) return false;
    if (!news.every((entry) => arrangement.hasUsualPlace(entry, 'declared', 'observed')))
      return true;
    const [likeliest, ...others] = usualOrders().map((usual) =>
      under(new Arrangement(since, question.selection, () => usual)),
    );
    return others.some((one) => isDoubt(one) || isDoubt(likeliest) || !areSame(one, likeliest!));
  }

  #checkPair(a: TableRow | undefined, b: TableRow | undefined): void {
    const { arrangement } = this;
    if (!a || !b || !orDoubt(() => arrangement.mayTrade(a, b, this.isOwn))) return;
    if (!this.isOwn) giveUp();
    const moving = [a, b].filter((entry) => !arrangement.stays(entry));
    const isSorted = this.question.selection.order.length > 0;
    // The server too may give them in any order, unless it is known to keep to one.
    if (isSorted && this.table.schema.ties === 'usual') this.told(INCOMPLETE, moving, undefined);
    for (const entry of moving)
      if (isSorted || !arrangement.hasUsualPlace(entry, 'declared', 'observed', 'guessed'))
        this.#doubted.add(entry);
  }

  /** Gives up if a tie leaves open which rows lie from `start` to `end`, or in what order. */
  checkTies(rows: TableRow[], start = 0, end = rows.length): void {
    if (this.table.schema.ties === 'any' || start >= end) return;
    for (let at = start; at <= Math.min(end, rows.length); at++)
      this.#checkPair(rows[at - 1], rows[at]);
    if (!this.arrangement.isUsual) return;
    // A row that has no place in the usual order could be anywhere among those that it ties with.
    for (const [entry, isIn] of this.#verdicts) {
      const at = !isIn || this.arrangement.isPlaced(entry) ? -1 : rows.indexOf(entry);
      this.#checkPair(rows[at - 1], rows[at]);
      this.#checkPair(rows[at], rows[at + 1]);
    }
  }

  /** The blind writes since, which may have moved an unknown row into the selection or within it. */
  isDisturbed(columns: string[], byDeletes: boolean): boolean {
    const { schema, blindWrites } = this.table;
    return blindWrites.some(({ write, mutation }) => {
      if (timeOf(write) < this.since.time) return false;
      if (mutation.kind !== 'update') return byDeletes || mutation.kind === 'unknown';
      const values = schema.kept(mutation.values);
      const testable = this.question.selection.filters.filter(({ test }) => !test);
      const leaves = passes(testable, values, schema) === false;
      return (
        (byDeletes || !leaves) &&
        columns.some((name) => name === ANY || Object.hasOwn(values, name))
      );
    });
  }

  /** Whether a row that is not among those shown may have been there, or on their other side. */
  #hasCrossed(entry: TableRow, shown: TableRow[]): boolean {
    const sides = (row: TableRow) =>
      `${[shown[0]!, shown.at(-1)!].map((edge) => Math.sign(this.arrangement.compare(row, edge)))}`;
    const { before = entry.values } = this.since.touchesOf(entry)[0]!;
    return (
      shown.length > 0 &&
      ifSure(() => sides({ ...entry, values: before }) === sides(entry)) !== true
    );
  }

  /** The writes that have moved a row into the selection or out of it, or across the rows that are `shown`. */
  movesOf(entry: TableRow, shown: TableRow[]): readonly Touch[] {
    const { membership, arrangement, since } = this;
    const isIn = this.#verdicts.get(entry) ?? !!membership.isIn(entry);
    const { columns } = arrangement;
    const hasCrossed = since.hasChanged(entry, columns) && this.#hasCrossed(entry, shown);
    return membership.movesOf(entry, isIn, hasCrossed ? columns : undefined);
  }

  /** The writes that show in these rows, those that may be missing from them, and whether a confirmed one is. */
  #writesIn(shown: TableRow[]): Pick<Match, 'writes' | 'unapplied' | 'stale'> {
    const { since, membership, written } = this;
    const writesOf = (touches: readonly Touch[]) => [...new Set(touches.map(({ write }) => write))];
    const inWindow = new Set(written.length ? shown : []);
    const showing = (entry: TableRow) =>
      inWindow.has(entry)
        ? since.touchesOf(entry)
        : this.#doubted.has(entry)
          ? []
          : this.movesOf(entry, shown);
    const unshown = [...this.#doubted].filter((entry) => !inWindow.has(entry));
    // The server has a row that passes, and that its reply did not hold.
    const isAmiss = (entry: TableRow) =>
      membership.isLeftOut(entry) &&
      membership.isIn(entry) === false &&
      membership.seemsIn(entry) === true;
    return {
      writes: writesOf(written.flatMap(showing)),
      unapplied: writesOf(unshown.flatMap((entry) => since.touchesOf(entry))),
      stale: written.some((one) => since.hasNews(one) && (this.#doubted.has(one) || isAmiss(one))),
    };
  }

  match(shown: TableRow[], total?: number): Match {
    const { table, since } = this;
    const { page } = since;
    const { selection, rowLimit, keeps } = this.question;
    const fromReplies = shown.filter((entry) => !this.since.touchesOf(entry).length);
    if (fromReplies.length > rowLimit.atLeast && !keeps) giveUp(INCOMPLETE);
    const thin = selection.columns.length && shown.find((one) => !isFull(one, selection, table));
    if (thin) {
      const { column } = selection.columns.find((one) => !Object.hasOwn(thin.values, one.column))!;
      giveUp(column === '*' ? INCOMPLETE : table.schema.missing(column));
    }

    // Columns that the reply lacks come from others, which may be older.
    const sourcesOf = (entry: TableRow) => {
      const pages = repliesWith(entry).map((one) => one.page);
      return pages.findLast((one) => hasColumns(one.selection, selection)) ?? pages;
    };
    const others = page && hasColumns(page.selection, selection) ? [] : shown.flatMap(sourcesOf);
    const sources = page ? [page, ...others] : others;
    const { stale, ...writes } = this.#writesIn(shown);
    return {
      table,
      entries: shown,
      total,
      page,
      time: sources.reduce((oldest, { time }) => Math.min(oldest, time), Infinity),
      stale: stale || this.#isOutdated || sources.some((source) => source.stale),
      ...writes,
    };
  }
}
