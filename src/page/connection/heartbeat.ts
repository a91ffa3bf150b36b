import { HEARTBEAT_MS, stopsBusyWorkers } from '../../core/idle-limit.js';

/**
 * Keeps Firefox's worker running while the page is open. It cannot be only while a reply is under way:
 * nothing tells the page or the worker when a download, a stream or a medium has ended.
 */
export function keepWorkerRunning(worker: () => ServiceWorker | null | undefined): void {
  if (!stopsBusyWorkers(navigator.userAgent)) return;
  // Any message counts as an event, so this one needs no listener.
  setInterval(() => worker()?.postMessage({ larderHeartbeat: true }), HEARTBEAT_MS);
}
