import type { ListReply, Plan } from '../dialects/plan.js';
import type { Row } from '../../core/json.js';
import type { ConfirmedChange } from './changes.js';
import type { Format, ItemCopy, ListCopy } from './copies.js';
import type { Landing } from './orderings.js';

/** The whole collection or a part of it, where stored lists are known to cover that. */
export interface Table {
  /** For a part: it holds every row that passes this plan's filters. */
  scope?: Plan;
  /** Absent when no lists cover the collection, or a newer list contradicts them. */
  rows?: readonly Row[];
  /** The rows are in the server's own order. */
  natural?: boolean;
  /** The lists that it is made of, and the oldest one's time. */
  from: ListCopy[];
  time: number;
  stale?: boolean;
  /** A row's place in the server's own order is a guess. */
  isOrderUnsure?: boolean;
  /** Records that a newer list should have held and did not, with that list's time. */
  missing: Map<string | undefined, number>;
}

/** All that is known of one user's collection. Each array is oldest first. */
export interface Knowledge {
  format: Format;
  lists: ListCopy[];
  items: ItemCopy[];
  confirmed: ConfirmedChange[];
  /** The fields that items have been seen to have. */
  itemFields: string[];
  /** Where new records have been seen to go. */
  landing?: Landing;
  /** The path of a number that has been seen to count rows. */
  countPath?: string;
  /** Whether a list's rows lack some of those. */
  isThin(list: ListCopy): boolean;
  /** The whole collection, or the part that a stored list's filters choose, with the confirmed changes applied. */
  table(scope?: Plan): Table;
}

/** A reply worked out from what is known. */
export interface View extends ListReply {
  /** The key and time of the snapshot that it rests on. */
  key?: string;
  time: number;
  /** It may differ from what the server would say now. */
  stale?: boolean;
  /** How many pending writes it shows. */
  pending: number;
  /** How many more may change it, in a way that cannot be told. */
  unapplied?: number;
  /** It equals the stored reply to this very request, whose bytes can be served. */
  same?: boolean;
  /** It does not rest on a reply to this very request. */
  derived?: boolean;
  /** A row's place in it is a guess. */
  isOrderUnsure?: boolean;
}
