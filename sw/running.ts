/** The worker that this script is running, and the public functions that need it. */
import { checkStrategyOptions } from '../src/core/config/read-options.js';
import { larderError } from '../src/core/errors.js';
import { once } from '../src/core/once.js';
import type { Pattern } from '../src/core/http/patterns.js';
import type { Config } from './gateway/config.js';
import { watchUsers } from './gateway/requests/watch-users.js';
import { RepositoryStrategy } from './gateway/workbox/repository-strategy.js';
import { cached as cachedOver } from './repositories/caching/cached.js';
import type { CacheOptions, StrategyOptions } from './repositories/options.js';
import { kindOfPost } from './repositories/caching/post-kinds.js';
import type { Repository } from './repositories/repository.js';
import { rewritten, type Rewrite } from './repositories/network/rewritten.js';
import { stored as storedOver } from './repositories/caching/stored.js';
import { importedScripts } from './scripts/imported.js';
import type { Scripts } from './scripts/scripts.js';
import { assemble, createFoundation, startWorker, type Worker } from './start.js';
import type { Store } from './storage/entries/store.js';

// Repositories can be made in Node, which has no `self`.
const foundation = /* @__PURE__ */ once(() =>
  createFoundation((typeof self === 'undefined' ? {} : self) as ServiceWorkerGlobalScope),
);

let started: Worker | undefined;

/** Beside a lone `LarderStrategy`, `invalidate` and `prime` work as with no configuration. */
const unstarted = /* @__PURE__ */ once(() => assemble(foundation(), importedScripts(''), {}, {}));

export function startWith(scripts: Scripts, config: Config): void {
  if (started)
    throw larderError(
      'bad-config',
      'start() was called twice. Call it once, with the whole configuration.',
    );
  started = startWorker(foundation(), scripts, config);
}

/** Marks entries stale in every tab: they are refetched when online, and still usable offline. */
export const invalidate = async (patternOrResource: Pattern): Promise<void> =>
  (started ?? unstarted()).invalidation.invalidate([patternOrResource]);

/** Loads URLs or resources, following their pages, a few requests at a time. */
export const prime = async (urls: string[]): Promise<{ done: number; failed: number }> =>
  (started ?? unstarted()).prime(urls);

/** The default store. */
export const indexedDbStore = (): Store => foundation().caching.storage.disk;

/** Caching over any repository. A write makes its own URL and the collection above it stale. */
export const cached = (inner: Repository, options: CacheOptions = {}): Repository =>
  cachedOver(foundation().caching, inner, options);

/**
 * The network. `rewrite` sends each request to another URL; if that is on another origin, it goes
 * without its credential headers.
 */
export const remote = (rewrite?: Rewrite): Repository => rewritten(foundation().caching, rewrite);

/** What a store holds for the very same request, however old. */
export const stored = (store?: Store): Repository => storedOver(foundation().caching, store);

function watchUnlessStarted(event: Event): void {
  if (!started) watchUsers(foundation().caching, foundation().authEvents, event as FetchEvent);
}

/** Any of Larder's strategies, for `registerRoute` in a Workbox worker. */
export class LarderStrategy extends RepositoryStrategy {
  constructor(options: StrategyOptions = {}) {
    checkStrategyOptions(options);
    const handling = { repository: cached(remote(), options), kindOfPost };
    super(
      (request, surroundings, adapt) =>
        foundation().responder.respond(
          handling,
          request,
          { purpose: 'app', ...surroundings },
          adapt,
        ),
      options.plugins,
    );
    // The same function each time, so there is one listener however many strategies there are.
    self.addEventListener('fetch', watchUnlessStarted);
  }
}
