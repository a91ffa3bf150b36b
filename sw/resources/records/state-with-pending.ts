import type { PendingChange } from '../../../src/backends/rest/changes.js';
import type { CollectionState } from '../../../src/backends/rest/collection-state.js';
import type { User } from '../../storage/user.js';
import type { ResourceMatch } from '../catalog.js';
import type { RecordParts } from './parts.js';

/** What is known of a collection and what is pending for it, at one moment: a write is always in one or the other. */
export async function stateWithPending(
  parts: RecordParts,
  user: User,
  place: ResourceMatch,
  headers: Headers,
  all?: boolean,
): Promise<{ known: CollectionState; pending: PendingChange[] }> {
  for (;;) {
    const known = await parts.collections.of(place, user).know(headers, false, !all);
    const pending = parts.pending.changes(user, place, all);
    if (!pending.some(({ isPartial }) => isPartial)) return { known, pending };
    await parts.pending.fill(pending);
  }
}
