/** What is asked of a table, and what it answers. */
import type { TableRow } from './table-row.js';
import type { Written } from './mutation.js';
import type { Page, RowLimit } from './pages.js';
import type { Selection, Window } from './selection.js';
import type { Table } from './table.js';

export interface TableQuery {
  selection: Selection;
  needsTotal?: boolean;
  rowLimit: RowLimit;
  /** The reply to this very selection. It is shown with the writes even if that leaves it short. */
  own?: Page;
  /** In `own`, a write whose effect cannot be told is left out, or left in place, and is no reason to give up. */
  isLenient?: boolean;
  /** No row on the server passed the filters until then, as when they name a row made since. */
  emptyUntil?: number;
  /** A further test, for an embed that must not be empty. */
  keeps?(entry: TableRow): boolean;
  /** For a window that only the selected rows show, such as a cursor's. */
  locate?(selected: TableRow[]): Window;
  /** Gives up unless the rows of another selection's reply show what the server makes of this one. */
  vouch?(rows: TableRow[]): void;
}

export interface Match {
  table: Table;
  entries: TableRow[];
  total?: number;
  /** The reply that it rests on. */
  page?: Page;
  time: number;
  /** It may differ from what the server would say now. */
  stale?: boolean;
  /** Since the usual order is only the likeliest of several. */
  isOrderUnsure?: boolean;
  /** The writes that it shows. */
  writes: Written[];
  /** Those that may change it, and do not show. */
  unapplied: Written[];
}
