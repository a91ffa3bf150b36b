/** The known rows of one table: its replies and writes, played through in order of time. */
import type { Row } from '../core/json.js';
import { Doubt, isDoubt } from './doubt.js';
import { placeIn, type TableRow, type Touch } from './table-row.js';
import { columnsIn, passes, pinned, repeats, type Filter } from './filter.js';
import { differences, timeOf, type Mutation, type Written } from './mutation.js';
import { isWhole, type Page } from './pages.js';
import { rowIndex, type Narrow } from './row-index.js';
import { identity, keyOf, type Schema } from './schema.js';

/** A write that may have met rows which are not known. */
export interface BlindWrite {
  write: Written;
  mutation: Mutation;
}

/** How many results are remembered for one reply. Each may be as long as the table. */
const MAX_REMEMBERED = 4;

const UNTOUCHED: readonly Touch[] = [];

/** A schema, with the way in which its back end's writes find their rows. */
export interface Rules extends Schema {
  play(table: Table, write: Written): void;
}

export class Table<S extends Rules = Rules> {
  entries: TableRow[] = [];
  writes: Written[] = [];
  /** Each page's rows, as places in `entries`. */
  members = new Map<Page, number[]>();
  /** The whole pages that are not what their description says, by their own rows or by a newer reply. */
  contradicted = new Set<Page>();
  blindWrites: BlindWrite[] = [];
  /** The rows that each write met, with a doubt for each that it may have. */
  readonly metBy = new Map<Written, (TableRow | Doubt)[]>();

  #touched = new Set<number>();
  /** Made when a second reply or a write first needs it. */
  #byKey?: Map<string | undefined, number>;
  /** The pages so far that still hold every row that passes their filters. */
  covering: Page[] = [];
  #indexes?: { all: Narrow<TableRow>; touched: Narrow<TableRow> };
  readonly #remembered = new Map<Page, Map<string, unknown>>();

  /** `loose` pages give rows, and cover nothing. */
  constructor(
    readonly schema: S,
    public pages: Page[],
    writes: Written[],
    loose: Page[] = [],
  ) {
    const waiting = [...loose.toReversed(), ...pages.toReversed()].sort((a, b) => b.time - a.time);
    for (const write of writes) {
      while (waiting.length && waiting.at(-1)!.time < timeOf(write)) this.#see(waiting.pop()!);
      this.#apply(write);
    }
    while (waiting.length) this.#see(waiting.pop()!);
  }

  /** Another table, with these waiting writes too. It costs far less than playing every reply again. */
  after(writes: Written[], schema: S): Table<S> {
    const next = new Table(schema, [], []);
    const { pages, members, contradicted } = this;
    Object.assign(next, { pages, members, contradicted });
    next.entries = [...this.entries];
    next.writes = [...this.writes];
    next.blindWrites = [...this.blindWrites];
    next.#touched = new Set(this.#touched);
    next.#byKey = new Map(this.#keys());
    next.covering = this.covering;
    for (const write of writes) next.#apply(write);
    return next;
  }

  #narrowing() {
    const touched = () => [...this.#touched].map((index) => this.entries[index]!);
    return (this.#indexes ??= {
      all: rowIndex(this.schema, this.entries),
      touched: rowIndex(this.schema, touched()),
    });
  }

  /** The rows that may pass the filters, or may have before a write: `entries` itself if any may. */
  narrowedTo(filters: Filter[]): TableRow[] {
    return this.#narrowing().all(filters);
  }

  /** The same, among the rows that a write has met. */
  touchedWithin(filters: Filter[]): TableRow[] {
    return this.#narrowing().touched(filters);
  }

  /** What `make` gives, kept under this name while that is among the last few used for the page. */
  remembered<T>(page: Page, name: string, make: () => T): T {
    const results = this.#remembered.get(page) ?? new Map<string, unknown>();
    const result = results.has(name) ? (results.get(name) as T) : make();
    // A Map keeps the order of insertion, so its first key is the least recently used.
    results.delete(name);
    this.#remembered.set(page, results.set(name, result));
    if (results.size > MAX_REMEMBERED) results.delete([...results.keys()][0]!);
    return result;
  }

  #keys(): Map<string | undefined, number> {
    if (!this.#byKey) {
      this.#byKey = new Map();
      for (const { values, index } of this.entries)
        this.#byKey.set(keyOf(this.schema, values), index);
    }
    return this.#byKey;
  }

  get hasKeys(): boolean {
    return !this.#keys().has(undefined);
  }

  /** Also one that has been deleted. */
  withKey(key: string | undefined): TableRow | undefined {
    return key === undefined ? undefined : this.entries[this.#keys().get(key) ?? -1];
  }

  /** The rows with the keys that the filters name, if they name any. Unknown ones are `undefined`. */
  pinnedBy(filters: Filter[]): (TableRow | undefined)[] | undefined {
    const { schema } = this;
    const keys = pinned(filters, schema.key)?.map((text) => identity(schema, schema.key, text));
    return keys && [...new Set(keys)].map((key) => this.withKey(key));
  }

  add(values: Row): TableRow {
    const entry: TableRow = {
      index: this.entries.length,
      values,
      seen: undefined,
      touches: UNTOUCHED,
    };
    this.entries.push(entry);
    this.#byKey?.set(keyOf(this.schema, values), entry.index);
    return entry;
  }

  entryFor(values: Row): TableRow {
    return this.withKey(keyOf(this.schema, values)) ?? this.add(values);
  }

  #see(page: Page): void {
    const { isDescribed } = this.schema;
    const isFirst = !this.entries.length;
    const members = page.rows.map(({ values }, place) => {
      const entry = isFirst ? this.add(values) : this.entryFor(values);
      if (entry.seen || entry.touches.length) {
        const isWholeRow = isDescribed || entry.isDeleted;
        entry.values = isWholeRow ? values : { ...entry.values, ...values };
        entry.isDeleted = entry.doubt = entry.isSketch = entry.unlisted = undefined;
      }
      entry.seen = { page, place, earlier: entry.seen };
      return entry.index;
    });
    this.members.set(page, members);
    if (isWhole(page) && !isFirst) this.#noteDeleted(page);
    if (isDescribed) this.#noteContradictions(page);
    if (isWhole(page)) this.covering = [...this.covering, page];
  }

  /** Under any other filter than one of keys, a row that is missing may only have changed. */
  #noteDeleted(page: Page): void {
    const { filters } = page.selection;
    if (columnsIn(filters).some((name) => name !== this.schema.key)) return;
    for (const entry of this.pinnedBy(filters) ?? this.entries)
      if (entry && entry.seen?.page !== page && passes(filters, entry.values, this.schema) === true)
        entry.isDeleted = true;
  }

  #noteContradictions(page: Page): void {
    const { filters } = page.selection;
    const truthOf = ({ values }: Pick<TableRow, 'values'>) => passes(filters, values, this.schema);
    if (isWhole(page) && filters.length && !page.rows.every(truthOf)) this.contradicted.add(page);
    const total = isWhole(page) ? page.rows.length : page.total;
    for (const cover of total === undefined ? [] : this.covering) {
      if (cover.isPinned || cover.parts?.has(page) || !repeats(filters, cover.selection.filters))
        continue;
      const isCovered = (entry: TableRow) =>
        placeIn(cover, entry) !== undefined ||
        (entry.seen?.page.time ?? 0) > cover.time ||
        entry.touches.some(({ write }) => timeOf(write) > cover.time);
      const truths = this.entries.filter((one) => !one.isDeleted && isCovered(one)).map(truthOf);
      if (!truths.some(isDoubt) && truths.filter(Boolean).length !== total)
        this.contradicted.add(cover);
    }
  }

  /** Puts a new entry in the place of the old, which another table may share. */
  touch(entry: TableRow, touch: Touch, next: Partial<TableRow>): TableRow {
    const touched = { ...entry, ...next, touches: [...entry.touches, touch] };
    this.entries[entry.index] = touched;
    this.#touched.add(entry.index);
    const [old, key] = [keyOf(this.schema, entry.values), keyOf(this.schema, touched.values)];
    if (key !== old) this.#keys().set(key, entry.index).delete(old);
    return touched;
  }

  #apply(write: Written): void {
    this.writes.push(write);
    this.schema.play(this, write);
  }

  create(write: Written, values: Row): TableRow {
    const entry = this.entryFor(values);
    // A reply that was on its way may have the row already.
    const before = entry.seen && !entry.isDeleted ? entry.values : undefined;
    const { isDescribed } = this.schema;
    const columns = before && isDescribed ? differences(before, values) : Object.keys(values);
    return this.touch(
      entry,
      { write, before, columns },
      {
        values: isDescribed ? values : { ...before, ...values },
        birth: before ? entry.birth : this.writes.length,
        isDeleted: undefined,
        doubt: undefined,
        isSketch: undefined,
      },
    );
  }
}
