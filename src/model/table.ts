/** The known rows of one table: its replies and writes, played through in order of time. */
import { field, type Row } from '../core/json.js';
import { INCOMPLETE, isDoubt, type Doubt } from './doubt.js';
import { columnsIn, implies, passes, pinned, type Filter } from './filter.js';
import {
  timeOf,
  type Insert,
  type Mutation,
  type UpdateOrDelete,
  type Written,
} from './mutation.js';
import { isWhole, type Page } from './pages.js';
import { rowIndex, type Narrow } from './row-index.js';
import { identity, keyOf, type Schema } from './schema.js';
import type { SeenRow } from './sighting.js';

/** One write's meeting with one row. */
export interface Touch {
  write: Written;
  /** Absent if the write made the row. */
  before?: Row;
  columns: string[];
}

export interface Entry {
  /** The columns that are known. */
  values: Row;
  isDeleted?: boolean;
  /** Why it may have been deleted. */
  doubt?: Doubt;
  /** Each reply that held it, oldest first. */
  seen: { page: Page; row: SeenRow }[];
  touches: Touch[];
}

/** A write that may have met rows which are not known. */
export interface BlindWrite {
  write: Written;
  mutation: Mutation;
}

const without = (row: Row, names: string[]): Row =>
  Object.fromEntries(Object.entries(row).filter(([name]) => !names.includes(name)));

const mentions = (filters: Filter[], columns: string[]): boolean =>
  columnsIn(filters).some((name) => columns.includes(name));

export class Table<S extends Schema = Schema> {
  readonly entries: Entry[] = [];
  /** Each page's rows, with their places in it. */
  readonly members = new Map<Page, Map<Entry, number>>();
  /** The rows that each write met, with a doubt for each that it may have. */
  readonly metBy = new Map<Written, (Entry | Doubt)[]>();
  readonly blindWrites: BlindWrite[] = [];
  /** The rows that any write has met. */
  readonly touched = new Set<Entry>();
  readonly narrowedTo: Narrow<Entry>;
  /** The same, among the touched rows. */
  readonly touchedWithin: Narrow<Entry>;
  readonly #byKey = new Map<string | undefined, Entry>();
  /** The pages so far that still hold every row that passes their filters. */
  #covering: Page[] = [];

  /** `loose` pages give rows, and cover nothing. */
  constructor(
    readonly schema: S,
    readonly pages: Page[],
    readonly writes: Written[],
    loose: Page[] = [],
  ) {
    const waiting = [...pages, ...loose].sort((a, b) => b.time - a.time);
    for (const write of writes) {
      while (waiting.length && waiting.at(-1)!.time < timeOf(write)) this.#see(waiting.pop()!);
      this.metBy.set(write, []);
      this.#apply(write);
    }
    while (waiting.length) this.#see(waiting.pop()!);
    this.narrowedTo = rowIndex(schema, this.entries);
    this.touchedWithin = rowIndex(schema, [...this.touched]);
  }

  get hasKeys(): boolean {
    return !this.#byKey.has(undefined);
  }

  /** Also one that has been deleted. */
  withKey(key: string | undefined): Entry | undefined {
    return key === undefined ? undefined : this.#byKey.get(key);
  }

  /** The rows with the keys that the filters name, if they name any. Unknown ones are `undefined`. */
  pinnedBy(filters: Filter[]): (Entry | undefined)[] | undefined {
    const { schema } = this;
    const keys = pinned(filters, schema.key)?.map((text) => identity(schema, schema.key, text));
    return keys && [...new Set(keys)].map((key) => this.withKey(key));
  }

  #entryFor(values: Row): Entry {
    const key = keyOf(this.schema, values);
    let entry = this.withKey(key);
    if (!entry) this.entries.push((entry = { values: {}, seen: [], touches: [] }));
    this.#byKey.set(key, entry);
    return entry;
  }

  #see(page: Page): void {
    const members = page.rows.map((row) => {
      const entry = this.#entryFor(row.values);
      const isKnown = !entry.isDeleted && (entry.seen.length || entry.touches.length);
      entry.values = isKnown ? { ...entry.values, ...row.values } : row.values;
      entry.isDeleted = entry.doubt = undefined;
      entry.seen.push({ page, row });
      return entry;
    });
    const places = new Map(members.map((entry, i) => [entry, i]));
    this.members.set(page, places);
    if (!isWhole(page)) return;
    this.#covering.push(page);
    // Under any other filter, a row that is missing may only have changed.
    const { filters } = page.selection;
    if (filters.some(({ columns }) => columns.some((name) => name !== this.schema.key))) return;
    for (const entry of this.pinnedBy(filters) ?? this.entries)
      if (entry && !places.has(entry) && passes(filters, entry.values, this.schema) === true)
        entry.isDeleted = true;
  }

  #touch(entry: Entry, write: Written, values: Row, columns = Object.keys(values)): void {
    entry.touches.push({ write, before: entry.values, columns });
    entry.values = { ...without(entry.values, columns), ...values };
    this.touched.add(entry);
    const key = keyOf(this.schema, entry.values);
    const old = keyOf(this.schema, entry.touches.at(-1)!.before!);
    if (key !== old) this.#byKey.set(key, entry).delete(old);
  }

  #apply(write: Written): void {
    const { mutation } = write;
    if (mutation.kind === 'insert') this.#insert(write, mutation);
    else if (mutation.kind === 'unknown') this.#noteBlind(write, mutation);
    else if (mutation.met && this.#canFind(mutation.met, mutation))
      this.#changeRows(write, mutation, mutation.met);
    else this.#changeByFilter(write, mutation);
  }

  #noteBlind(write: Written, mutation: Mutation): void {
    this.blindWrites.push({ write, mutation });
    if (mutation.kind === 'update') {
      const columns = Object.keys(mutation.values);
      this.#covering = this.#covering.filter((page) => !mentions(page.selection.filters, columns));
    } else if (mutation.kind === 'unknown') this.#covering = [];
  }

  #covers(filters: Filter[]): boolean {
    return (
      !!this.pinnedBy(filters)?.every(Boolean) ||
      this.#covering.some((page) => implies(filters, page.selection.filters, this.schema))
    );
  }

  #canFind(met: Row[], mutation: Mutation): boolean {
    const { schema } = this;
    const movesKey = mutation.kind === 'update' && Object.hasOwn(mutation.values, schema.key);
    const hasKey = (row: Row) => keyOf(schema, row) !== undefined;
    return !met.length || (!movesKey && met.every(hasKey) && this.hasKeys);
  }

  #changeRows(write: Written, mutation: Mutation, met: Row[]): void {
    const sent = mutation.kind === 'update' ? this.schema.kept(mutation.values) : undefined;
    for (const row of met) {
      const entry = this.#entryFor(row);
      // What a deleted row was is what the server gave back.
      entry.values = {
        ...entry.values,
        ...(sent ? { [this.schema.key]: row[this.schema.key]! } : row),
      };
      const changed = sent && Object.keys(row).filter((name) => this.#differs(entry, row, name));
      this.#touch(entry, write, sent ? { ...sent, ...row } : {}, [
        ...Object.keys(sent ?? {}),
        ...(changed ?? []),
      ]);
      entry.isDeleted = !sent;
      entry.doubt = undefined;
    }
  }

  #differs({ values }: Entry, row: Row, name: string): boolean {
    const [before, after] = [values, row].map((one) =>
      identity(this.schema, name, field(one, name)),
    );
    return Object.hasOwn(values, name) && before !== after;
  }

  #changeByFilter(write: Written, mutation: UpdateOrDelete): void {
    const { filters } = mutation;
    const values = mutation.kind === 'update' ? this.schema.kept(mutation.values) : undefined;
    if (values && !Object.keys(values).length) return;
    if (!this.#covers(filters)) this.#noteBlind(write, mutation);
    for (const entry of (this.hasKeys && this.pinnedBy(filters)) || this.entries) {
      const isMet = entry && !entry.isDeleted && passes(filters, entry.values, this.schema);
      if (!isMet) continue;
      this.metBy.get(write)!.push(isDoubt(isMet) ? isMet : (entry.doubt ?? entry));
      this.#touch(entry, write, isDoubt(isMet) ? {} : (values ?? {}), Object.keys(values ?? {}));
      if (values) continue;
      if (isDoubt(isMet)) entry.doubt = isMet;
      else entry.isDeleted = true;
    }
  }

  /** The row that an upsert of this one would meet. */
  #rival(row: Row, columns: string[]): Entry | Doubt | undefined {
    const { schema } = this;
    const identities = (of: Row) => columns.map((name) => identity(schema, name, field(of, name)));
    const wanted = identities(row);
    // The table's key may be another than the one that its resource names.
    if (this.entries.length && columns.some((name) => !schema.has(name))) return INCOMPLETE;
    if (wanted.includes(undefined)) return undefined;
    if (`${columns}` === schema.key && this.hasKeys) {
      const entry = this.withKey(wanted[0]);
      return entry?.isDeleted ? undefined : entry;
    }
    const living = this.entries.filter(({ isDeleted }) => !isDeleted);
    const found = living.find(({ values }) => identities(values).every((v, i) => v === wanted[i]));
    const lacking = columns.find((name) => living.some((one) => !Object.hasOwn(one.values, name)));
    return found ?? (lacking ? schema.missing(lacking) : undefined);
  }

  #insert(write: Written, mutation: Insert): void {
    const { schema } = this;
    const { rows, onConflict, filled = [], made } = mutation;
    const isBlind = onConflict && !this.#covers([]);
    for (const [i, row] of rows.entries()) {
      const given = made?.[i];
      const values = { ...schema.kept(row), ...given };
      const rival = onConflict && this.#rival(values, onConflict.columns ?? [schema.key]);
      if (isDoubt(rival)) return this.#noteBlind(write, { kind: 'unknown' });
      if (onConflict && !onConflict.merges && !given && (rival || made)) continue;
      if (rival) this.#touch(rival, write, values);
      const entry = rival ?? this.#create(write, { ...schema.kept(filled[i] ?? {}), ...values });
      this.metBy.get(write)!.push(entry);
      if (isBlind && !rival && this.blindWrites.at(-1)?.write !== write)
        this.#noteBlind(write, mutation);
    }
  }

  #create(write: Written, values: Row): Entry {
    const entry = this.#entryFor(values);
    // A reply that was on its way may have the row already.
    const before = entry.seen.length && !entry.isDeleted ? entry.values : undefined;
    entry.touches.push({ write, before, columns: Object.keys(values) });
    entry.values = { ...before, ...values };
    entry.isDeleted = entry.doubt = undefined;
    this.touched.add(entry);
    return entry;
  }
}
