import type { LoggedRequest } from '../../src/core/worker-messages.js';
import type { UserFiles } from '../files/files.js';
import type { Signal } from '../platform/signal.js';
import type { RepositoryParts } from '../repositories/parts.js';
import type { Catalog } from '../resources/catalog.js';
import type { Invalidation } from '../resources/invalidation.js';
import type { Records } from '../resources/records/records.js';
import type { RuleFor } from '../resources/rule.js';
import type { WriteThrough } from '../resources/write-through.js';
import type { OutboxTables } from '../storage/outbox-tables.js';
import type { TokenClock } from '../users/tokens/token-clock.js';
import type { Users } from '../users/users.js';
import type { BatchConfig } from './options.js';

/** What the outbox is given. */
export interface OutboxNeighbours
  extends Pick<RepositoryParts, 'platform' | 'settings' | 'storage' | 'bodies' | 'health'>, Users {
  tables: OutboxTables;
  files: Pick<UserFiles, 'keepUploaded' | 'keyOf'>;
  catalog: Catalog;
  invalidation: Invalidation;
  writeThrough: WriteThrough;
  /** Only for a write that has a place in a resource. */
  records(): Records;
  ruleFor: RuleFor;
  tokenClock: TokenClock;
  batch?: BatchConfig;
  /** `requests` has what the app has lately asked for. */
  requestLog: { requests: readonly LoggedRequest[] };
  /** The writes have changed, or who is present. */
  onChange: Signal;
}
