/** What happens as a worker is installed and takes over. */
import { clientsClaim } from 'workbox-core/clientsClaim.js';
import type { OutboxOnDemand } from '../outbox/on-demand.js';
import { SYNC_TAG } from '../outbox/options.js';
import { isChromium } from '../platform/engine.js';
import type { Platform } from '../platform/platform.js';
import type { Precache } from '../shell/precache.js';
import type { Storage } from '../storage/storage.js';

const ASK_AGAIN_MS = 3000;
const PRELOAD = 'larder';

/** What the configuration says of this worker. */
export interface Role {
  skipsWaiting: boolean;
  answersEveryPage: boolean;
  queuesAnywhere: boolean;
  importOutbox(): unknown;
  /** Only with the kill switch on. */
  retire?(): Promise<void>;
}

/** After a hard reload the page has no controller until it is claimed again. */
export const claim = ({ scope, tolerate }: Platform): Promise<void> =>
  scope.clients.claim().catch(tolerate('claim'));

/**
 * Once installed, a worker can import only the scripts that it has imported before. So one that does
 * not queue imports the outbox now if writes are waiting, or if the worker before it may still add some.
 */
async function importOutboxIfNeeded(
  { scope, tolerate }: Platform,
  { holdsOutbox, state }: Storage,
  importOutbox: Role['importOutbox'],
): Promise<void> {
  const found = await Promise.all([holdsOutbox(), state.mayBeQueuing()]).catch(
    tolerate('outbox-unread'),
  );
  const [hasWrites, mayBeQueuing = true] = found ?? [];
  try {
    if (hasWrites || (scope.registration.active && mayBeQueuing)) importOutbox();
  } catch (error) {
    if (hasWrites) throw error;
    tolerate('outbox-unread')(error);
  }
}

/**
 * Starts a page's request beside the worker. A page that Larder does not answer would then be asked for
 * twice. The setting outlasts a worker, so its header tells Larder's from a surrounding worker's.
 */
async function setPreload(
  { navigationPreload }: ServiceWorkerRegistration,
  isWanted: boolean,
): Promise<void> {
  const { enabled, headerValue } = await navigationPreload.getState();
  if (isWanted && !enabled)
    await Promise.all([navigationPreload.setHeaderValue(PRELOAD), navigationPreload.enable()]);
  if (!isWanted && headerValue === PRELOAD) await navigationPreload.disable();
}

export function listenToLifecycle(
  platform: Platform,
  storage: Storage,
  precache: Precache,
  { skipsWaiting, answersEveryPage, queuesAnywhere, importOutbox, retire }: Role,
): void {
  const { scope, tolerate } = platform;

  scope.addEventListener('install', (event) => {
    const filled = precache.fill(true).catch(tolerate('precache'));
    event.waitUntil(filled);
    if (!queuesAnywhere) event.waitUntil(importOutboxIfNeeded(platform, storage, importOutbox));
    if (!skipsWaiting) return;
    void scope.skipWaiting();
    // A request that reaches Chromium as it stops the old worker starts that one again, and leaves
    // this one waiting. Asking once more, when the page has had time to load, gets it in.
    void filled.then(() => setTimeout(() => void scope.skipWaiting(), ASK_AGAIN_MS));
  });

  clientsClaim();
  scope.addEventListener('activate', (event) => {
    // Firefox fails a page whose preload fails, whatever the worker answers.
    if (isChromium)
      event.waitUntil(
        setPreload(scope.registration, answersEveryPage).catch(tolerate('background')),
      );
    // Requests wait for this event, so slower work goes on beside it.
    if (retire) return void retire().catch(tolerate('removal'));
    precache.retireOlder().catch(tolerate('precache'));
    storage.state.saveQueuing(queuesAnywhere, platform.stamp()).catch(tolerate('outbox-unsaved'));
  });
}

/** Where there is Background Sync, the browser wakes the worker for the outbox. */
export function listenToSync({ scope }: Platform, outbox: OutboxOnDemand): void {
  scope.addEventListener('sync', (event) => {
    const sync = event as ExtendableEvent & { tag: string };
    if (sync.tag === SYNC_TAG) sync.waitUntil(outbox.open().then((opened) => opened?.onSync()));
  });
}
