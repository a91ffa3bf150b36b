/** Gives what earlier releases stored to the users whom the same credentials stand for today. */
import { digest } from '../../src/core/http/hashes.js';
import { isCredentialName } from '../../src/core/http/messages.js';
import { jwtIdentity } from '../../src/core/users/tokens.js';
import type { Platform } from '../platform/platform.js';
import { copyEntries } from '../storage/entries/copy-entries.js';
import { moveEarlierKeys } from '../storage/entries/earlier-keys.js';
import type { Storage } from '../storage/storage.js';
import { isSameUser, makeUser, parseUser, type User } from '../storage/user.js';
import type { UserConfig } from './options.js';
import type { Sessions } from './sessions/sessions.js';
import type { HeaderList } from '../../src/core/worker-messages.js';
import { isPerToken } from '../../src/core/users/claims.js';
import { userBy } from './tokens/bearers.js';

/** How today's release reads a request. */
interface Today {
  tokensIn(request: Request): HeaderList;
  userOf(request: Request): Promise<User>;
}

/** As every release has kept the credentials of waiting writes. */
interface KeptCredentials {
  slots?: Record<string, { headers: Record<string, string> }>;
}

export interface EarlierNames {
  /** Resolves once `user` has what was stored for this request's credentials. Never rejects. */
  settle(request: Request, user: User, today: Today): Promise<unknown>;
}

export function createEarlierNames(
  { tolerate }: Platform,
  config: UserConfig,
  storage: Storage,
  sessions: Sessions,
): EarlierNames {
  const settled = new Map<string, Promise<unknown>>();
  let started: Promise<unknown> | undefined;

  /** It knew only `Authorization` and the configured headers, and of a JWT only some claims. */
  async function earlierTokenOf({ headers }: Request): Promise<User | undefined> {
    const named = config.headers?.map((name) => name.toLowerCase()) ?? [];
    const lines = [...new Set(['authorization', ...named])]
      .filter((name) => headers.get(name) && (isCredentialName(name) || /user|key/.test(name)))
      .map((name) => `${name} ${headers.get(name)}`);
    if (!lines.length) return undefined;
    const claims = lines.map(jwtIdentity);
    const id = await digest(JSON.stringify(lines.map((line, i) => claims[i] ?? line)));
    return makeUser(claims.some(Boolean) ? 'jwt' : 'token', id);
  }

  /** It took any other token for the cookie session's, whose entries may be a bare request's too. */
  async function inheritFromSession(user: User): Promise<void> {
    const { user: cookie, names } = sessions.current()!;
    const writer = makeUser('token', cookie.id);
    if ((names.get(writer.text)?.kind ?? 'named') !== 'named') return;
    const from = sessions.ownerOf(cookie);
    await sessions.transferData(writer, user);
    for (const cache of storage.allCaches()) await copyEntries(cache, from, sessions.ownerOf(user));
  }

  /** The first to show the credentials inherits, since one earlier name may cover several of today's. */
  async function inherit(request: Request, user: User, today: Today): Promise<void> {
    const { earlier, earlierClaims } = sessions.current()!;
    if (user.kind === 'cookie') return;
    if (earlierClaims) await inheritByClaims(today.tokensIn(request), user);
    if (earlier) await inheritFromFirst(request, user);
  }

  /** The second release took every JWT for a user, and let every claim that lasts divide data. */
  async function inheritByClaims(tokens: HeaderList, user: User): Promise<void> {
    const session = sessions.current()!;
    const earlier = await userBy(tokens, (name) => !isPerToken(name));
    const isTaken = session.names.has(earlier.text) || isSameUser(earlier, sessions.ownerOf(user));
    const isOwn = user.kind === 'jwt' || session.user.id === session.earlierClaims;
    if (isOwn && !isTaken && !isSameUser(earlier, user)) await sessions.transferData(earlier, user);
  }

  async function inheritFromFirst(request: Request, user: User): Promise<void> {
    const earlier = await earlierTokenOf(request);
    const session = sessions.current()!;
    const isSameSession = session.user.id === session.earlier;
    if (!earlier) return isSameSession ? inheritFromSession(user) : undefined;
    // A token that is not a JWT may have changed hands at a sign-in.
    if (user.kind !== 'jwt' && !isSameSession) return;
    const owner = sessions.ownerOf(earlier);
    const isTaken = !isSameUser(owner, earlier) && (owner.kind === 'jwt' || user.kind !== 'jwt');
    if (!isTaken && !isSameUser(earlier, user)) await sessions.transferData(owner, user);
  }

  async function moveNamedEntries(): Promise<void> {
    for (const cache of storage.allCaches()) await moveEarlierKeys(cache);
    // It kept a named user's entries under the identity that they had.
    for (const [identity, name] of [...sessions.current()!.names]) {
      const user = parseUser(identity);
      if (name.kind !== 'named') continue;
      await sessions.transferData(user, name);
      if (user.kind === 'cookie')
        sessions.current()!.names.set(makeUser('token', user.id).text, name);
    }
  }

  async function start(today: Today): Promise<void> {
    const { isUpgrading, earlierClaims, user } = sessions.current()!;
    if (isUpgrading) await moveNamedEntries();
    else if (earlierClaims !== user.id) return;
    // These show exactly whose the waiting writes are, so they come before any request.
    const kept = (await storage.state.readCredentials()) as KeptCredentials | undefined;
    for (const [slot, { headers }] of Object.entries(kept?.slots ?? {})) {
      const request = new Request(slot.slice(1).split(' ')[0]!, { headers });
      await inherit(request, await today.userOf(request), today);
    }
    sessions.current()!.isUpgrading = undefined;
    await sessions.save();
  }

  return {
    settle(request, user, today) {
      started ??= start(today).catch(tolerate('entry-unread'));
      if (!settled.has(user.text))
        settled.set(
          user.text,
          started.then(() => inherit(request, user, today)).catch(tolerate('entry-unread')),
        );
      return settled.get(user.text)!;
    },
  };
}
