/** Notices when a newer build of the app than this page's has been precached. */
import { nothing } from '../../core/clock.js';
import type { Caller } from './calls.js';

const HOUR_MS = 3_600_000;

/** Makes a function to call for each worker that the page gets. */
export function versionWatcher(call: Caller, announce: (version: string) => void): () => void {
  // It stays unknown while the page is newer than its worker, as at the first load after a deploy.
  let running: string | undefined;
  return () =>
    void call('version').then((version) => {
      running ??= version;
      if (version && version !== running) announce(version);
    }, nothing);
}

/** A browser looks for a new worker when a page loads, and an app may stay open for days. Returns the timer. */
export function keepLooking(registered: Promise<ServiceWorkerRegistration>): number {
  const look = () =>
    document.hidden || registered.then((registration) => registration.update()).catch(nothing);
  document.addEventListener('visibilitychange', look);
  return setInterval(look, HOUR_MS);
}
