/**
 * A client that cannot refresh its JWT may send its public key in the token's place, as supabase-js
 * does. While no server can be reached, such a request is still the last bearer's.
 */
import { LATE, valueOf, within } from '../../src/core/clock.js';
import { isGatewayError } from '../../src/core/http.js';
import { expiryOf } from '../../src/core/tokens.js';
import { isKeyAsToken } from '../../src/core/users/bearer.js';
import type { Platform } from '../platform/platform.js';
import { keyFor } from '../storage/key.js';
import type { LastBearer } from '../storage/stored-session.js';
import { isSameUser, parseUser, withReach, type User } from '../storage/user.js';
import type { Users } from '../users/users.js';
import { keyOf, userOf, withKey } from './query.js';
import type { Answer, Query, Repository } from './repository.js';
import { DEADLINE_MS } from './strategies/strategy.js';

/** Clients give a token up a little before it runs out. */
const MARGIN_MS = 120_000;

const unreachable = () => Promise.reject(new TypeError('The server cannot be reached.'));

type Neighbours = { platform: Platform } & Pick<Users, 'sessions' | 'identity' | 'presence'>;

/** `source` is the network beneath `inner`. */
export function withStandIns(
  { platform, sessions, identity, presence }: Neighbours,
  inner: Repository,
  source: Repository,
): Repository {
  const save = () => void sessions.save().catch(platform.tolerate('session-unsaved'));

  /** Notes a bearer, or gives the one whom this query may stand for. */
  function lastBearer(query: Query): LastBearer | undefined {
    const session = sessions.current();
    const tokens = identity.tokensIn(query.request);
    if (!session || tokens.length < 2) return undefined;
    const bearers = (session.bearers ??= {});
    const last = bearers[query.url.origin];
    const user = userOf(query);
    if (user.kind !== 'jwt') return isKeyAsToken(tokens) ? last : undefined;
    const bearer = {
      user: withReach(user).text,
      expiry: expiryOf(tokens.map(([, value]) => value)),
    };
    bearers[query.url.origin] = bearer;
    if (last?.user !== bearer.user || last.expiry !== bearer.expiry) save();
    return undefined;
  }

  /** With no credentials, so that their writes wait for their next token. */
  function makePresent(user: User, origin: string): void {
    if (isSameUser(presence.newest.token.get(origin)?.user, user)) return;
    presence.newest.token.set(origin, { user, headers: {} });
    presence.onChange.fire();
  }

  async function answer(
    kind: 'read' | 'write',
    query: Query,
    bearer: LastBearer,
  ): Promise<Answer | undefined> {
    const { request, url } = query;
    const session = sessions.current()!;
    const sent = valueOf<Answer | undefined>(source[kind]({ ...query, request: request.clone() }));
    const reply = await (kind === 'read' ? within(sent, DEADLINE_MS) : sent);
    if (reply && reply !== LATE && !isGatewayError(reply.response.status)) {
      // The server has had the key from this app, so it is a guest's from now on.
      if (session.bearers?.[url.origin] === bearer) delete session.bearers[url.origin];
      save();
      return reply;
    }
    // An app that drops a token which is still good may have signed out.
    if (bearer.expiry > Date.now() + MARGIN_MS || sessions.current() !== session)
      return kind === 'read' ? inner.read(query) : unreachable();
    const user = withReach(parseUser(bearer.user), userOf(query).reach);
    makePresent(user, url.origin);
    const asBearer = { ...query, user: user.text, fetch: unreachable };
    return inner[kind](withKey(asBearer, keyFor(user, keyOf(query))));
  }

  return {
    read(query) {
      const bearer = lastBearer(query);
      return bearer ? answer('read', query, bearer) : inner.read(query);
    },
    async write(query) {
      const bearer = lastBearer(query);
      return bearer ? (await answer('write', query, bearer))! : inner.write(query);
    },
  };
}
