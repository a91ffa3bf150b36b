/** What it takes to send the queue. */
import type { UserFiles } from '../../files/files.js';
import type { RepositoryParts } from '../../repositories/parts.js';
import type { Invalidation } from '../../resources/invalidation.js';
import type { WriteThrough } from '../../resources/write-through.js';
import type { TokenClock } from '../../users/tokens/token-clock.js';
import type { Users } from '../../users/users.js';
import type { BatchConfig } from '../options.js';
import type { RebaseContext } from '../rebase/context.js';

export interface SendContext
  extends RebaseContext, Users, Pick<RepositoryParts, 'storage' | 'bodies' | 'health'> {
  files: Pick<UserFiles, 'keepUploaded' | 'keyOf'>;
  invalidation: Invalidation;
  writeThrough: WriteThrough;
  tokenClock: TokenClock;
  batch?: BatchConfig;
}
