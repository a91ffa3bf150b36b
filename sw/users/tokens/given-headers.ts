/** Takes the credentials that a page reports or gives, as if a request had carried them. */
import { isCredentialName } from '../../../src/core/http/messages.js';
import type { HeaderList, SentRequest } from '../../../src/core/worker-messages.js';
import type { Identity } from '../identity.js';
import { carrierOf, headersOf, type Presence } from '../presence.js';
import type { Sessions } from '../sessions/sessions.js';

export interface GivenHeaders {
  /** The user's newest credentials for an origin. */
  set(headers: HeaderList, origin: string, tab: string): Promise<void>;
  /** What a page last used, for a worker that has restarted since. Anything newer stands. */
  remind(requests: SentRequest[], tab: string): Promise<void>;
}

export function createGivenHeaders(
  sessions: Sessions,
  identity: Identity,
  presence: Presence,
): GivenHeaders {
  async function see(
    tab: string,
    url: string,
    headers: HeadersInit,
    credentials?: RequestCredentials,
  ): Promise<void> {
    const request = new Request(url, { headers, credentials });
    presence.see(request, new URL(url).origin, await identity.identify(request), tab);
  }

  const userBy = (url: string, headers: HeaderList) =>
    identity.identify(new Request(url, { headers }));

  async function countAsCredentials(names: string[]): Promise<void> {
    const session = await sessions.load();
    const unknown = names.filter((name) => !isCredentialName(name) && !identity.isGiven(name));
    if (!unknown.length) return;
    session.given = [...(session.given ?? []), ...unknown];
    await sessions.save();
  }

  return {
    async set(headers, origin, tab) {
      const given = Object.fromEntries(new Headers(headers));
      await countAsCredentials(Object.keys(given));
      presence.turnTo(tab);
      const bearer = presence.newest.token.get(origin);
      const { context, mode } = bearer ?? presence.newest.cookie.get(origin) ?? {};
      await see(tab, origin, { ...context, ...given }, mode);
      // Headers that name nobody, such as a CSRF token, are for whoever is there.
      if (bearer && (await userBy(origin, headers)).kind === 'cookie')
        await see(tab, origin, { ...Object.fromEntries(headersOf(bearer)), ...given }, mode);
    },
    async remind(requests, tab) {
      presence.turnTo(tab);
      for (const { url, headers, credentials } of requests) {
        const carrier = carrierOf(await userBy(url, headers));
        const { origin } = new URL(url);
        if (presence.newest[carrier].has(origin)) presence.reaffirm(carrier, origin);
        else await see(tab, url, headers, credentials);
      }
    },
  };
}
