/** The latest requests and what became of them, for the inspector. It never leaves memory. */
import type { Inspection, LoggedRequest } from '../../../src/core/worker-messages.js';
import type { Platform } from '../../platform/platform.js';
import { parseKey } from '../../storage/entries/key.js';
import type { Storage } from '../../storage/storage.js';
import type { User } from '../../storage/user.js';
import type { Users } from '../../users/users.js';
import { PIN_PLACE } from '../../sync/pin-place.js';

const MAX_REQUESTS = 200;

export type Logged = LoggedRequest & { user?: User; tab: string };

export interface RequestLog {
  /** The caller fills in the rest as it happens. */
  add(event: FetchEvent): Logged;
  /** Forgets the requests, and the failures that were let pass: both name a user's URLs. */
  clear(): void;
  requests: readonly Logged[];
  inspect(tab: string): Promise<Inspection>;
}

export function createRequestLog(
  { toleratedErrors }: Platform,
  storage: Storage,
  { presence, tabs }: Pick<Users, 'presence' | 'tabs'>,
): RequestLog {
  const requests: Logged[] = [];

  async function inspect(tab: string): Promise<Inspection> {
    const isPresent = (user: User) => presence.isPresent(user) && tabs.maySee(tab, user);
    // A request that was left alone has only its tab to show whose it is.
    const isOwn = ({ user, tab: from, url }: Logged) => {
      const sender =
        user ?? tabs.userAt(from, new URL(url).origin) ?? tabs.userAt(from, location.origin);
      return user ? isPresent(user) : !sender || tabs.maySee(tab, sender);
    };
    const all = await Promise.all(storage.allCaches().map(({ store }) => store.list('')));
    const own = all
      .flat()
      .filter(
        ({ key, url, change }) =>
          !change && !url.startsWith(PIN_PLACE) && isPresent(parseKey(key).user),
      );
    return {
      entries: own.map(({ url, time, used, size, stale }) => ({ url, time, used, size, stale })),
      requests: requests.filter(isOwn).map(({ user, tab, ...logged }) => logged),
      toleratedErrors: [...toleratedErrors.values()],
    };
  }

  return {
    inspect,
    requests,
    add({ request: { method, url }, clientId: tab }) {
      const logged = { time: Date.now(), method, url, tab, why: [] };
      if (requests.push(logged) > MAX_REQUESTS) requests.shift();
      return logged;
    },
    clear() {
      requests.length = 0;
      toleratedErrors.clear();
    },
  };
}
