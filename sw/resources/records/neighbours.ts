import type { RepositoryParts } from '../../repositories/parts.js';
import type { Presence } from '../../users/presence.js';
import type { Sessions } from '../../users/sessions/sessions.js';
import type { Catalog } from '../catalog.js';
import type { PendingWrites } from '../pending-writes.js';

/** What this folder is given. */
export interface RecordsNeighbours extends RepositoryParts {
  presence: Presence;
  sessions: Sessions;
  catalog: Catalog;
  pending: PendingWrites;
}
