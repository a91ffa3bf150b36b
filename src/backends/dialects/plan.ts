import type { Filter } from '../../model/filter.js';
import type { Json, Row } from '../../core/json.js';
import type { Dialect } from './dialect.js';

/** A dialect that is ready to read queries. */
export interface CompiledDialect extends Dialect {
  /** What a list URL asks for, or `undefined` if the dialect does not understand all of it. */
  plan(url: URL, seen?: readonly SeenList[]): Plan | undefined;
  /** The same dialect with an API's own filters, sizes and so on. An engine has options instead. */
  extend?(own: Dialect): CompiledDialect;
}

/** It and its plan give up by throwing a `Doubt`, which `compileWith` turns into `undefined`. */
export type Planner = (dialect: Dialect, url: URL, seen: readonly SeenList[]) => Plan;

/** A built-in dialect may have its own reader, for queries that a description cannot cover. */
export interface BuiltInDialect extends Dialect {
  planner?: Planner;
}

/** A stored reply to a list of the collection, which shows how the server pages and sorts. */
export interface SeenList extends ListReply {
  params: [string, string][];
  rows: Row[];
  time: number;
}

/** A list reply: its parsed body, and its headers under lower-case names. */
export interface ListReply {
  body: Json;
  headers: Record<string, string>;
}

/** Where a written record belongs in a stored reply. `undefined` when that cannot be told. */
export interface Placing {
  /** Whether two states of a record are equal in all that the filters read, or the order does. */
  filtersAlike(one: Row, other: Row): boolean;
  sortsAlike(one: Row, other: Row): boolean;
  selects(row: Row): boolean | undefined;
  /** Puts the `moving` rows among the others, which keep the order that the server gave them. */
  order(rows: readonly Row[], moving: ReadonlySet<Row>): readonly Row[] | undefined;
}

/** What one list URL asks for, as a dialect reads it. */
export interface Plan {
  /** The filters and searches that a row must pass. */
  where: Filter[];
  /** Names the order asked for: equal for equal orders, empty for the server's own order. */
  order: string;
  /** The part of the selection that the reply holds, end excluded. Absent when it holds all. */
  window?: { start: number; end: number };
  /** In the place of `window`, for a page that only the one before it leads to. */
  cursor?: {
    /** Empty for the first page. */
    own: string;
    next(reply: ListReply): string | undefined;
    /** Takes what `select` gave. */
    pageOf(selected: readonly Row[]): readonly Row[];
  };
  /** The rows that pass the filters, in the order given. `undefined` when that cannot be told. */
  filter(rows: readonly Row[]): readonly Row[] | undefined;
  /**
   * Filters and sorts; does not page. `natural` says that `rows` are in the server's own order.
   * `undefined` when the server's result cannot be told, as for ties when `natural` is false.
   */
  select(rows: readonly Row[], natural: boolean): readonly Row[] | undefined;
  /** With this, a stored reply shows each write where the server would, or is a miss. */
  placing?: Placing;
  /** After a miss: what to declare, if one line would have settled it. */
  advice?(): string | undefined;
  /**
   * The reply that holds `page`, out of `total` selected rows, with its paging headers only.
   * `sample` is another list reply of this collection, for the parts that no query changes.
   */
  render(page: readonly Row[], total: number, sample?: ListReply): ListReply | undefined;
  /** How many rows were selected in all, according to the server's reply to this URL. */
  total(reply: ListReply): number | undefined;
}
