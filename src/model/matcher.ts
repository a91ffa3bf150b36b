/** Works out the rows that a selection gives, from one reply and the writes since. */
import { giveUp, INCOMPLETE, isDoubt, sure, type Doubt } from './doubt.js';
import { columnsIn, passes, type Filter } from './filter.js';
import { timeOf, type Written } from './mutation.js';
import { comparator, type Sortable } from './order.js';
import type { Page, RowLimit } from './pages.js';
import { hasAllColumns, orderText, type Selection } from './selection.js';
import type { Entry, Table, Touch } from './table.js';

export interface Question {
  selection: Selection;
  needsTotal?: boolean;
  rowLimit: RowLimit;
  /** The reply to this very selection. It is shown with the writes even if that leaves it short. */
  own?: Page;
  /** No row on the server passed the filters until then, as when they name a row made since. */
  emptyUntil?: number;
  /** A further test, for an embed that must not be empty. */
  keeps?(entry: Entry): boolean;
}

export interface Match {
  table: Table;
  entries: Entry[];
  total?: number;
  /** The reply that it rests on. */
  page?: Page;
  time: number;
  stale?: boolean;
  /** The writes that it shows. */
  writes: Written[];
}

const since = ({ touches }: Entry, time: number): Touch[] =>
  touches.filter(({ write }) => timeOf(write) > time);

const isUnchanged = (entry: Entry, time: number, columns: string[]): boolean =>
  !since(entry, time).some((touch) => touch.columns.some((name) => columns.includes(name)));

const hasColumns = (given: Selection, { columns }: Selection): boolean =>
  hasAllColumns(given) ||
  columns.every(({ column }) => given.columns.some((one) => one.column === column));

/** Whether the row has all that the selection shows. Of a new row, what is known must do. */
function isFull({ values, touches }: Entry, { columns }: Selection, { schema }: Table): boolean {
  if (touches.some(({ before }) => !before)) return true;
  const names = columns.flatMap(({ column }) => (column === '*' ? (schema.names ?? '*') : column));
  return names.every((name) => Object.hasOwn(values, name));
}

/** `time` is that of `page`, or with none, the moment since which writes count. */
export class Matcher {
  readonly #places: Map<Entry, number>;
  readonly #shown = new Set<Written>();
  readonly #compare: ReturnType<typeof comparator>;

  constructor(
    readonly table: Table,
    readonly question: Question,
    readonly time: number,
    readonly page?: Page,
  ) {
    this.#places = page ? table.members.get(page)! : new Map();
    this.#compare = comparator(question.selection.order, table.schema);
  }

  #passes(entry: Entry): boolean | Doubt {
    const isGiven = ({ text, columns }: Filter) =>
      this.#places.has(entry) &&
      this.page!.selection.filters.some((filter) => filter.text === text) &&
      isUnchanged(entry, this.time, columns);
    const { filters } = this.question.selection;
    const truth = !entry.isDeleted && passes(filters, entry.values, this.table.schema, isGiven);
    return truth && (entry.doubt ?? truth);
  }

  /** Whether the row passed the filters when the reply was made. */
  #passed(entry: Entry): boolean | Doubt {
    const { before } = since(entry, this.time)[0]!;
    const { filters } = this.question.selection;
    return !!before && (this.#places.has(entry) || passes(filters, before, this.table.schema));
  }

  #passing(candidates: Iterable<Entry>): Entry[] {
    const { selection, keeps } = this.question;
    return [...new Set(candidates)].filter((entry) => {
      const touches = since(entry, this.time);
      const truth = this.#passes(entry);
      // A newer reply's row is welcome, but the older reply is right without it.
      const isOptional = this.page && !this.#places.has(entry) && !touches.length;
      if (isOptional && (isDoubt(truth) || !isFull(entry, selection, this.table))) return false;
      const { filters } = selection;
      const wasThere = ({ before }: Touch) => before && passes(filters, before, this.table.schema);
      if (truth || touches.some(wasThere)) for (const { write } of touches) this.#shown.add(write);
      return sure(truth) && (keeps?.(entry) ?? true);
    });
  }

  #sortable(entry: Entry): Sortable & { entry: Entry } {
    const { selection } = this.question;
    const columns = selection.order.map(({ column }) => column);
    const isInPlace =
      this.page &&
      orderText(this.page.selection) === orderText(selection) &&
      isUnchanged(entry, this.time, columns) &&
      this.#isAsSeen(entry, columns);
    const birth = entry.touches.findLast(({ before }) => !before)?.write;
    return {
      entry,
      values: entry.values,
      place: isInPlace ? this.#places.get(entry) : undefined,
      birth: birth && this.table.writes.indexOf(birth),
    };
  }

  /** Whether no newer reply has other values in these columns. */
  #isAsSeen(entry: Entry, columns: string[]): boolean {
    const seen = this.page!.rows[this.#places.get(entry) ?? -1]?.values ?? {};
    return columns.every((name) => !Object.hasOwn(seen, name) || seen[name] === entry.values[name]);
  }

  #sorted(entries: Entry[]) {
    return entries.map((entry) => this.#sortable(entry)).sort(this.#compare);
  }

  /** The blind writes since, which may have moved an unknown row into the selection or within it. */
  #isDisturbed(columns: string[], byDeletes: boolean): boolean {
    const { table, question } = this;
    return table.blindWrites.some(({ write, mutation }) => {
      if (timeOf(write) < this.time) return false;
      if (mutation.kind !== 'update') return byDeletes || mutation.kind === 'unknown';
      const values = table.schema.kept(mutation.values);
      const leaves = passes(question.selection.filters, values, table.schema) === false;
      return (byDeletes || !leaves) && columns.some((name) => Object.hasOwn(values, name));
    });
  }

  #match(entries: Entry[], start: number, total?: number): Match {
    const { table, question, page } = this;
    const { selection, rowLimit } = question;
    const shown = entries.slice(
      start,
      start + Math.min(selection.limit, rowLimit.exactly ?? Infinity),
    );
    const fromReplies = shown.filter((entry) => !since(entry, this.time).length);
    if (fromReplies.length > rowLimit.atLeast && !question.keeps) giveUp(INCOMPLETE);
    const thin = shown.find((entry) => !isFull(entry, selection, table));
    if (thin) {
      const { column } = selection.columns.find((one) => !Object.hasOwn(thin.values, one.column))!;
      giveUp(column === '*' ? INCOMPLETE : table.schema.missing(column));
    }
    // Columns that the reply lacks come from others, which may be older.
    const sourcesOf = ({ seen }: Entry) => {
      const pages = seen.map((one) => one.page);
      return pages.findLast((one) => hasColumns(one.selection, selection)) ?? pages;
    };
    const others = page && hasColumns(page.selection, selection) ? [] : shown.flatMap(sourcesOf);
    const sources = page ? [page, ...others] : others;
    return {
      table,
      entries: shown,
      total,
      page,
      time: sources.reduce((oldest, { time }) => Math.min(oldest, time), Infinity),
      stale: sources.some(({ stale }) => stale),
      writes: [...this.#shown],
    };
  }

  /** `candidates` hold every row that passes. */
  fromAll(candidates: Iterable<Entry>, filters: Filter[] = []): Match {
    if (this.#isDisturbed(columnsIn(filters), false)) giveUp(INCOMPLETE);
    const { selection } = this.question;
    const passing = this.#passing(candidates);
    const { offset, limit, order } = selection;
    // With no order, nothing tells which rows the server would leave out.
    const isCut = offset ? offset < passing.length : limit < passing.length;
    if (isCut && limit && !order.length && !this.#isOwn()) giveUp();
    const sorted = limit ? this.#sorted(passing).map(({ entry }) => entry) : [];
    return this.#match(sorted, offset, passing.length);
  }

  #isOwn(): boolean {
    return !!this.page && this.page === this.question.own;
  }

  written(): Entry[] {
    const touched = new Set(this.table.touchedWithin(this.question.selection.filters));
    return [...touched].filter((entry) => since(entry, this.time).length);
  }

  fromWhole(): Match {
    const { table, question } = this;
    const { filters } = this.page!.selection;
    const isNewer = ({ seen }: Entry) => seen.some(({ page }) => page.time > this.time);
    const placeOf = (entry: Entry) => this.#places.get(entry) ?? this.#places.size;
    const seen = table
      .narrowedTo(question.selection.filters)
      .filter((entry) => this.#places.has(entry) || isNewer(entry));
    const candidates = [...seen, ...this.written()].sort((a, b) => placeOf(a) - placeOf(b));
    return this.fromAll(candidates, filters);
  }

  #totalSince(total: number | undefined, written: Entry[]): number | undefined {
    const { filters } = this.question.selection;
    const changes = written.map((entry) => [this.#passes(entry), this.#passed(entry)]);
    const isKnown = !changes.flat().some(isDoubt) && !this.#isDisturbed(columnsIn(filters), true);
    return total !== undefined && isKnown
      ? changes.reduce((sum, [is, was]) => sum + +is! - +was!, total)
      : undefined;
  }

  /** From a part of the same rows in the same order. Unless it `mayBeShort`, it must be exact. */
  fromPart(mayBeShort = false): Match {
    const { selection, needsTotal } = this.question;
    const page = this.page!;
    const written = this.written();
    const start = selection.offset - page.selection.offset;
    const total = this.#totalSince(page.total, written);
    if (this.#isDisturbed([], false) || (needsTotal && total === undefined)) giveUp(INCOMPLETE);
    const rows = this.#passing([...this.#places.keys(), ...written]);
    if (!selection.limit) return this.#match([], 0, total);

    const [first, last] = [0, page.rows.length - 1].map((place) => {
      const entry = [...this.#places.keys()][place];
      return entry && { values: since(entry, this.time)[0]?.before ?? entry.values, place };
    });
    // Without a count, the app's own short list is taken to end where it does.
    const mayEnd = page.total === undefined && page.rows.length < page.selection.limit;
    const isLast = page.isLast || (mayBeShort && mayEnd);
    const within = this.#sorted(rows).filter(
      (row) =>
        (!page.selection.offset || (first && this.#compare(row, first) >= 0)) &&
        (isLast || (last && this.#compare(row, last) <= 0)),
    );
    const moving = [...columnsIn(selection.filters), ...selection.order.map((one) => one.column)];
    const hasShifted = written.some(
      (entry) =>
        entry.isDeleted || !isUnchanged(entry, this.time, moving) || !this.#places.has(entry),
    );
    const wanted = Math.min(selection.limit, this.question.rowLimit.exactly ?? Infinity);
    const isExact =
      start >= 0 &&
      (page.isLast || start + wanted <= within.length) &&
      !(page.selection.offset && hasShifted) &&
      !this.#isDisturbed(moving, !!page.selection.offset);
    if (!isExact && !mayBeShort) giveUp(INCOMPLETE);
    const match = this.#match(
      within.map(({ entry }) => entry),
      start,
      total,
    );
    return { ...match, stale: match.stale || (!isExact && !!match.writes.length) };
  }
}
