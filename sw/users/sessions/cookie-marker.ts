/**
 * Chromium hides `Clear-Site-Data` from scripts, but tells a worker when a cookie goes. So Larder
 * keeps one, with no content, whose path is under the worker's script: no request carries it.
 */
import type { Platform } from '../../platform/platform.js';
import type { AuthEvents } from './auth-events.js';

const name = 'larder';
const YEAR_MS = 365 * 864e5;

export interface CookieMarker {
  /** Never rejects. */
  set(): Promise<void>;
  remove(): Promise<void>;
  /** Takes the cookie's loss for a sign-out. */
  watch(): void;
}

export function createCookieMarker(
  { scope, tolerate }: Platform,
  isErased: () => boolean,
  authEvents: AuthEvents,
): CookieMarker {
  // With the slash that some versions of Chromium would add.
  const path = `${location.pathname}/`;

  async function subscribe(): Promise<void> {
    const { cookies } = scope.registration;
    if (!cookies || !scope.cookieStore) return;
    await scope.cookieStore.set({ name, value: '1', path, expires: Date.now() + YEAR_MS });
    await cookies.subscribe([{ name, url: path }]);
  }

  const set = () => subscribe().catch(tolerate('cookie-marker'));

  return {
    set,
    remove: async () => scope.cookieStore?.delete({ name, path }),
    watch: () =>
      scope.addEventListener('cookiechange', (event) => {
        if (isErased() || !event.deleted.some((cookie) => cookie.name === name)) return;
        event.waitUntil(authEvents.leaveNow('out').then(set));
      }),
  };
}
