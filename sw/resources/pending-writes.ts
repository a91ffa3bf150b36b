import type { PendingChange } from '../../src/backends/rest/changes.js';
import type { CollectionState } from '../../src/backends/rest/collection-state.js';
import type { User } from '../storage/user.js';
import type { ResourceMatch } from './catalog.js';

/** What reads need to know of the outbox. */
export interface PendingWrites {
  /** The rest know nothing until this has resolved. */
  load(): Promise<unknown>;
  /**
   * The user's changes to a collection, oldest first. The same array until the outbox changes. A
   * write whose first attempt is under way has not been acknowledged, and counts only with `all`;
   * such a create only hides the row that may be its own, so that the app never gets two ids for one record.
   */
  changes(user: User, place: ResourceMatch, all?: boolean): PendingChange[];
  /** Brings in the large fields of those that are partial. Ask for the changes again afterwards. */
  fill(changes: PendingChange[]): Promise<void>;
  /**
   * Where a create has reached the server unconfirmed, hides the server's row. The temporary one is
   * the one to show, since other queued writes name it.
   */
  withoutDuplicates(pending: PendingChange[], known: CollectionState): PendingChange[];
  /** Waits a moment for the replies to creates that are on their way to this collection. */
  sendsSettled(place: ResourceMatch): Promise<void>;
  /** The URL with the keys that its records have by now. */
  currentUrl(user: User, url: URL): URL;
  /** Whether `text` names a record that the server has not created. */
  isUnsent(text: string): boolean;
}
