/** Asks for a live read's answer: from what is stored and queued, or from the server. */
import type { SentRequest } from '../../src/core/worker-messages.js';
import type { RepositoryParts } from '../repositories/parts.js';
import { extraKey, newQuery } from '../repositories/query.js';
import type { Answer } from '../repositories/repository.js';
import type { Responder } from '../repositories/responder.js';
import { isSameUser, type User } from '../storage/user.js';
import { credentialsOf } from '../users/acting.js';
import { headersOf } from '../users/presence.js';
import type { Users } from '../users/users.js';
import { requestOf, type LiveRead } from './followers.js';
import { unreachable } from '../repositories/requests.js';

export interface Asking {
  /** Whose a watch is now: the user of the tab's last credentials, unless it has its own. */
  watcherOf(tab: string, read: LiveRead): Promise<User>;
  locally(read: LiveRead, user: User): Promise<Answer | undefined>;
  /** As the app would, and only if the same user is still there. Resolves once the reply is stored. */
  ofServer(tab: string, read: LiveRead, user: User): Promise<Answer | undefined>;
}

export function createAsking(
  { platform }: Pick<RepositoryParts, 'platform'>,
  users: Pick<Users, 'sessions' | 'identity' | 'presence'>,
  responder: Responder,
): Asking {
  const { sessions, identity, presence } = users;

  /** The request with the credentials that the app would send. Its own headers come first. */
  function asTheApp(tab: string, { sent, url, watchId, user }: LiveRead): SentRequest {
    const known =
      watchId === undefined
        ? credentialsOf(users, user!, url.origin)
        : presence.credentialsOfTab(tab, url.origin);
    const given = watchId === undefined ? Object.entries(known?.headers ?? {}) : headersOf(known);
    const headers = Object.entries(Object.fromEntries([...given, ...sent.headers]));
    return { ...sent, headers, credentials: sent.credentials ?? known?.mode };
  }

  return {
    watcherOf: (tab, read) => identity.identify(requestOf(asTheApp(tab, read))),
    async locally({ sent, rule, url }, user) {
      const request = requestOf({ ...sent, cache: undefined });
      const init = { purpose: 'local', url, fetch: unreachable } as const;
      return rule.repository.read(
        newQuery(platform, request, sessions.ownerOf(user), init, await extraKey(request)),
      );
    },
    async ofServer(tab, read, user) {
      const request = requestOf(asTheApp(tab, read));
      if (!isSameUser(await identity.identify(request), sessions.ownerOf(user))) return undefined;
      return responder.refresh(read.rule, request, { purpose: 'app' });
    },
  };
}
