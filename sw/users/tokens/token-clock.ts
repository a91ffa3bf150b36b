/** Tells whether a token has expired, by its server's clock rather than the device's. */
import type { HeaderList } from '../../../src/core/worker-messages.js';
import { expiryOf, hasExpired } from '../../../src/core/users/tokens.js';
import type { Presence } from '../presence.js';

/** `Date` has whole seconds, and a reply takes time. */
const SAME_TIME_MS = 5000;

export interface TokenClock {
  /** Sets the clock by which this origin's tokens expire. */
  hear(request: Request, origin: string, response: Response): void;
  hasExpired(origin: string, headers: HeaderList): boolean;
}

const expiryIn = (headers: Iterable<[string, string]>) =>
  expiryOf([...headers].map(([, value]) => value));

export function createTokenClock({ onChange }: Presence): TokenClock {
  /** By origin, how far the server's clock is ahead of the device's. */
  const skews = new Map<string, number>();

  function hear({ headers }: Request, origin: string, { ok, headers: reply }: Response): void {
    const before = skews.get(origin) ?? 0;
    const dated = Date.parse(reply.get('date') ?? '') - Date.now();
    // Another origin hides its `Date`, but a token that it has just taken is still good.
    const inferred = () =>
      ok ? Math.min(before, expiryIn(headers) - Date.now() - 2 * SAME_TIME_MS) : before;
    const skew = Number.isNaN(dated) ? inferred() : dated;
    if (Math.abs(skew - before) < SAME_TIME_MS) return;
    skews.set(origin, skew);
    onChange.fire();
  }

  return {
    hear,
    hasExpired: (origin, headers) =>
      hasExpired(expiryIn(headers), Date.now() + (skews.get(origin) ?? 0)),
  };
}
