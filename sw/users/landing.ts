/**
 * The page that a form's sign-in or sign-out redirects to. A server that keeps its session in the cookie, as Rails
 * does, puts the CSRF token there with that page. A request of Larder's beside it would set the cookie back.
 */
import { within } from '../../src/core/clock.js';

/** The redirect may lead where the worker does not see it. */
const LANDING_MS = 10_000;

export interface Landing {
  /** A sign has been answered with a redirect. */
  expect(): void;
  /** A page is asked for. `reply` is absent if that is left to the browser. */
  pageLoads(reply?: Promise<Response>): void;
  /** Resolves when no such page is on its way. */
  over(): Promise<unknown> | undefined;
}

export function createLanding(): Landing {
  let over: Promise<unknown> | undefined;
  let end: (() => void) | undefined;
  return {
    expect() {
      const earlier = end;
      over = within(new Promise<void>((resolve) => (end = resolve)), LANDING_MS);
      void over.then(earlier);
    },
    pageLoads(reply) {
      const own = end;
      void reply?.then(({ type }) => type === 'opaqueredirect' || own?.(), own);
    },
    over: () => over,
  };
}
