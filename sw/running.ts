/** The worker that this script is running, and the public functions that every site has. */
import { larderError } from '../src/core/errors.js';
import { once } from '../src/core/once.js';
import type { Pattern } from '../src/core/patterns.js';
import type { Config } from './gateway/config.js';
import type { WorkerParts } from './gateway/parts.js';
import type { Running } from './gateway/public-parts.js';
import { importedScripts, type Scripts } from './gateway/scripts.js';
import { assemble, makeFoundation, startWorker } from './start.js';
import type { Store } from './storage/store.js';

export const running: Running = {
  // Repositories can be made in Node, which has no `self`.
  foundation: /* @__PURE__ */ once(() =>
    makeFoundation((typeof self === 'undefined' ? {} : self) as ServiceWorkerGlobalScope),
  ),
};

/** Beside a lone `LarderStrategy`, `invalidate` and `prime` work as with no configuration. */
const unstarted = /* @__PURE__ */ once(() =>
  assemble(running.foundation(), importedScripts(''), {}, {}),
);

export const runningParts = (): WorkerParts => running.started ?? unstarted();

export function startWith(scripts: Scripts, config: Config = {}): void {
  if (running.started)
    throw larderError(
      'bad-config',
      'start() was called twice. Call it once, with the whole configuration.',
    );
  running.started = startWorker(running.foundation(), scripts, config);
}

/** Marks entries stale in every tab: they are refetched when online, and still usable offline. */
export const invalidate = async (patternOrResource: Pattern): Promise<void> =>
  runningParts().invalidation.invalidate([patternOrResource]);

/** The default store. */
export const indexedDbStore = (): Store => running.foundation().storage.disk;
