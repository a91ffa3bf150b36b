/** What the device has of one user's collection, and what is made of it. */
import type { NewRowPosition } from '../../model/usual-order.js';
import type { ListReply } from '../dialects/plan.js';
import type { ConfirmedChange } from './changes.js';
import type { Format, ItemCopy, ListCopy } from './copies.js';

/** Each array is oldest first. */
export interface Stored {
  format: Format;
  lists: ListCopy[];
  items: ItemCopy[];
  confirmed: ConfirmedChange[];
  /** The fields that items have been seen to have. */
  itemFields: string[];
  /** Where new records have been seen to go. */
  landing?: NewRowPosition;
  /** The path of a number that has been seen to count rows. */
  countPath?: string;
  /** Whether a list's rows lack some of those. */
  isThin(list: ListCopy): boolean;
}

/** A reply worked out from what is known. */
export interface DerivedReply extends ListReply {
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
