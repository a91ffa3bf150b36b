/** Gives what version 0.1 stored to the users whom the same credentials stand for today. */
import { digest } from '../../src/core/hashes.js';
import { isCredentialName } from '../../src/core/http.js';
import { jwtIdentity } from '../../src/core/tokens.js';
import type { Platform } from '../platform/platform.js';
import { copyEntries } from '../storage/copy-entries.js';
import { moveEarlierKeys } from '../storage/earlier-keys.js';
import type { Storage } from '../storage/storage.js';
import { isSameUser, makeUser, parseUser, type User } from '../storage/user.js';
import type { UserConfig } from './options.js';
import type { Sessions } from './sessions.js';

type UserOf = (request: Request) => Promise<User>;

/** As version 0.1 kept the credentials of waiting writes. */
interface KeptCredentials {
  slots?: Record<string, { headers: Record<string, string> }>;
}

export interface EarlierNames {
  /** Resolves once `user` has what was stored for this request's credentials. Never rejects. */
  settle(request: Request, user: User, userOf: UserOf): Promise<unknown>;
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
    await sessions.bequeath(writer, user);
    for (const cache of storage.allCaches()) await copyEntries(cache, from, sessions.ownerOf(user));
  }

  /** The first to show the credentials inherits, since one earlier name may cover several of today's. */
  async function inherit(request: Request, user: User): Promise<void> {
    if (user.kind === 'cookie') return;
    const earlier = await earlierTokenOf(request);
    const session = sessions.current()!;
    const isSameSession = session.user.id === session.earlier;
    if (!earlier) return isSameSession ? inheritFromSession(user) : undefined;
    // A token that is not a JWT may have changed hands at a sign-in.
    if (user.kind !== 'jwt' && !isSameSession) return;
    const owner = sessions.ownerOf(earlier);
    const isTaken = !isSameUser(owner, earlier) && (owner.kind === 'jwt' || user.kind !== 'jwt');
    if (!isTaken && !isSameUser(earlier, user)) await sessions.bequeath(owner, user);
  }

  async function start(userOf: UserOf): Promise<void> {
    if (!sessions.current()!.isUpgrading) return;
    for (const cache of storage.allCaches()) await moveEarlierKeys(cache);
    // It kept a named user's entries under the identity that they had.
    for (const [identity, name] of [...sessions.current()!.names]) {
      const user = parseUser(identity);
      if (name.kind !== 'named') continue;
      await sessions.bequeath(user, name);
      if (user.kind === 'cookie')
        sessions.current()!.names.set(makeUser('token', user.id).text, name);
    }
    // These show exactly whose the waiting writes are, so they come before any request.
    const kept = (await storage.state.readCredentials()) as KeptCredentials | undefined;
    for (const { headers } of Object.values(kept?.slots ?? {})) {
      const request = new Request(location.origin, { headers });
      await inherit(request, await userOf(request));
    }
    sessions.current()!.isUpgrading = undefined;
    await sessions.save();
  }

  return {
    settle(request, user, userOf) {
      started ??= start(userOf).catch(tolerate('entry-unread'));
      if (!settled.has(user.text))
        settled.set(
          user.text,
          started.then(() => inherit(request, user)).catch(tolerate('entry-unread')),
        );
      return settled.get(user.text)!;
    },
  };
}
