/**
 * Firefox stops a worker a minute after its last event, whatever it is doing, and the replies that it is
 * passing on stop with it. Chromium waits for those, and WebKit for the last page to close.
 */
export const stopsBusyWorkers = (userAgent = ''): boolean => userAgent.includes('Gecko/');

/** A background tab's timer may be 15 s late, and Firefox takes a worker for idle after 30 s. */
export const HEARTBEAT_MS = 10_000;

/** A worker that has had no event for this long is about to be stopped. */
export const LAST_MOMENT_MS = 50_000;
