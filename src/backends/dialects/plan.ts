import type { Json, Row } from '../../core/json.js';
import type { Filter } from '../../model/filter.js';
import type { ValueOrder } from '../../model/schema.js';
import type { Term, Window } from '../../model/selection.js';
import type { Rules } from '../../model/table.js';
import type { Dialect } from './dialect.js';

/** A list reply: its parsed body, and its headers under lower-case names. */
export interface ListReply {
  body: Json;
  headers: Record<string, string>;
}

/** A stored reply to a list of the collection, which shows how the server pages and sorts. */
export interface SeenList extends ListReply {
  params: [string, string][];
  rows: Row[];
  time: number;
}

/** What shows the types of a collection's fields, and how its server compares them. */
export interface Evidence extends Rules {
  lists: readonly SeenList[];
  /** Those of the lists, and what writes have sent. */
  rows(): readonly Row[];
}

/** Where a page was found to lie, with the cursors that lead on from it. */
export interface Located extends Window {
  next?: string;
  previous?: string;
}

/** What one list URL asks for, as a dialect reads it. Each function gives up where it cannot tell. */
export interface QueryPlan {
  /** The filters and searches that a row must pass. */
  where: Filter[];
  /** Names the order asked for: equal for equal orders, and empty for none. */
  order: string;
  terms: Term[];
  /** The part of the selection that the reply holds. Absent when it holds all. */
  window?: Window;
  /** In the place of `window`, for a page that only the one before it leads to. */
  cursor?: {
    /** Empty for the first page. */
    own: string;
    next(reply: ListReply): string | undefined;
  };
  /** Gives up unless the collection's rows show that the server takes this query as described. */
  vouch(rows: readonly { values: Row }[], evidence: Evidence): void;
  /** For a page whose place only the selected rows show. */
  locate?(total: number, selected: () => Row[], evidence: Evidence): Located;
  /**
   * The reply that holds `page`, out of `total` selected rows, with its paging headers only.
   * `sample` is another list reply of this collection, for the parts that no query changes.
   */
  render(page: Row[], total: number, sample?: ListReply, located?: Located): ListReply;
  /** How many rows were selected in all, according to the server's reply to this URL. */
  total(reply: ListReply): number | undefined;
}

/** How one kind of server reads list queries. */
export interface Reader {
  /** Gives up unless it understands all of the URL. */
  plan(dialect: Dialect, url: URL, seen: readonly SeenList[]): QueryPlan;
  orderOf(dialect: Dialect, terms: Term[], evidence: Evidence): ValueOrder[];
  /** Whether rows that tie stay in the server's usual order. */
  isStable(dialect: Dialect): boolean;
  /** A stored reply is refused, and not shown in part, while a write's place in it cannot be told. */
  isStrict: boolean;
}

/** A built-in dialect may have its own reader, for queries that a description cannot cover. */
export interface BuiltInDialect extends Dialect {
  reader?: Reader;
}

/** A dialect that is ready to read queries. */
export interface CompiledDialect extends Dialect {
  reader: Reader;
  /** What a list URL asks for, or `undefined` if the dialect does not understand all of it. */
  plan(url: URL, seen?: readonly SeenList[]): QueryPlan | undefined;
  /** The same dialect with an API's own filters, sizes and so on. */
  extend(own: Dialect): CompiledDialect;
}

/** As in `-views,title`. */
export const textOf = (terms: Term[]): string =>
  terms.map(({ column, isDescending }) => (isDescending ? `-${column}` : column)).join();

/** A dotted name reaches into the field that it starts with. */
export const fieldOf = (name: string): string => name.split('.')[0]!;
