import type { CacheOptions } from '../options.js';
import type { RepositoryParts } from '../parts.js';
import type { Repository } from '../repository.js';
import { storing, type StoringOptions } from '../caching/storing.js';
import type { Sources } from './strategy.js';

export const isCachingOff = (
  { settings }: Pick<RepositoryParts, 'settings'>,
  { store }: CacheOptions,
): boolean => !!settings.isRemoving || (store ?? settings.store) === false;

/** What a strategy chooses between. Nothing is fresh, and each read makes a request of its own. */
export const sourcesOf = (
  parts: RepositoryParts,
  source: Repository,
  local: Repository,
  options: StoringOptions,
): Sources => ({
  health: parts.health,
  bodies: parts.bodies,
  sharing: parts.sharing,
  network: storing(parts, source, options),
  local: (query) => local.read(query).catch(parts.platform.tolerate('entry-unread')),
  isFresh: () => false,
});
