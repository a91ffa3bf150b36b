/** Tells the worker of the requests that the page has given up, which no browser does. */
import { Lru } from '../../core/lru.js';
import type { Calls } from '../../core/worker-messages.js';

/** A request that is aborted at once may reach the worker after the news of that. */
const AGAIN_MS = 500;
const REMEMBERED_URLS = 100;

/** Call as a request starts. Call the result once it has its headers or has failed, and at an abort. */
export type Track = (url: string) => (wasAborted?: boolean) => void;

/**
 * The worker cannot tell two requests to one URL apart, so it is told a time: that of the oldest which
 * is still wanted. Whatever reached it before then is not.
 */
export function trackRequests(abandon: Calls['abandon']): Track {
  const wanted = new Set<{ url: string; start: number }>();
  const givenUp = new Set<string>();
  const latest = new Lru<string, object>();

  return (url) => {
    const request = { url, start: Date.now() };
    wanted.add(request);
    latest.set(url, request, 0);
    latest.trim(REMEMBERED_URLS, 0);

    function tell(wasAborted?: boolean): void {
      const oldest = [...wanted].find((other) => other.url === url);
      // Nothing says when a body has been read, so that of a later request may still be wanted.
      const since = wasAborted && latest.peek(url) === request ? request.start : undefined;
      abandon(url, oldest?.start ?? Date.now(), since);
      if (!oldest) givenUp.delete(url);
    }

    return (wasAborted) => {
      wanted.delete(request);
      if (wasAborted) {
        givenUp.add(url);
        setTimeout(tell, AGAIN_MS, true);
      }
      if (givenUp.has(url)) tell(wasAborted);
    };
  };
}
