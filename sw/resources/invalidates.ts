/** A rule's `invalidates`: what a write under it makes stale. */
import type { Platform } from '../platform/platform.js';
import { userOf } from '../repositories/query.js';
import type { Repository } from '../repositories/repository.js';
import type { User } from '../storage/user.js';
import type { Invalidation } from './invalidation.js';
import type { RuleOptions } from './options.js';
import type { WriteThrough } from './write-through.js';

interface Parts {
  platform: Platform;
  invalidation: Invalidation;
  writeThrough: WriteThrough;
}

/** A write with a token reaches reads without it. Never rejects. */
export async function invalidateFor(
  { platform, invalidation }: Parts,
  { invalidates }: RuleOptions,
  user: User,
): Promise<void> {
  if (!invalidates) return;
  await invalidation
    .invalidate(invalidates, user.kind === 'cookie' ? user : undefined)
    .catch(platform.tolerate('not-invalidated'));
}

/** Sends writes to `inner` at once, shows them in what is stored, and invalidates what the rule says. */
export function directly(parts: Parts, inner: Repository, options: RuleOptions): Repository {
  const shown = parts.writeThrough.over(inner);
  return {
    ...shown,
    async write(query) {
      const answer = await shown.write(query);
      if (answer.response.ok) await invalidateFor(parts, options, userOf(query));
      return answer;
    },
  };
}
