/**
 * A client that cannot refresh its JWT may send its public key in the token's place, as supabase-js
 * does, or nothing, as Clerk's does. While no server can be reached, such a request is still the last bearer's.
 */
import { LATE, valueOf, within } from '../../src/core/clock.js';
import { isGatewayError } from '../../src/core/http/messages.js';
import { expiryOf } from '../../src/core/users/tokens.js';
import { isKeyAsToken, isPlaceholder } from '../../src/core/users/bearer.js';
import type { Platform } from '../platform/platform.js';
import { keyFor } from '../storage/entries/key.js';
import type { LastBearer } from '../storage/formats/stored-session.js';
import { parseUser, withReach } from '../storage/user.js';
import type { UserSettings } from '../users/declared.js';
import type { Users } from '../users/users.js';
import { keyOf, userOf, withKey } from './query.js';
import type { Answer, Query, Repository } from './repository.js';
import { DEADLINE_MS } from './strategies/strategy.js';
import { unreachable } from './requests.js';

/** Clients give a token up a little before it runs out. */
const MARGIN_MS = 120_000;

const NO_TOKEN =
  "The app has sent a write without its user's token, so it may be theirs or a guest's, and is not queued. With Clerk, add user: { provider: 'clerk' } to larder.start.";

type Neighbours = { platform: Platform; settings: UserSettings } & Pick<
  Users,
  'sessions' | 'identity' | 'presence'
>;

/** `source` is the network beneath `inner`. */
export function withStandIns(
  { platform, settings, sessions, identity, presence }: Neighbours,
  inner: Repository,
  source: Repository,
): Repository {
  const save = () => void sessions.save().catch(platform.tolerate('session-unsaved'));

  const lacksToken = ({ request }: Query) =>
    identity.tokensIn(request).some(([, value]) => isPlaceholder(value));

  /** Notes a bearer, or gives the one whom this query may stand for. */
  function lastBearer(query: Query): LastBearer | undefined {
    const session = sessions.current();
    const tokens = identity.tokensIn(query.request);
    if (!session || !tokens.length) return undefined;
    const bearers = (session.bearers ??= {});
    const last = bearers[query.url.origin];
    const user = userOf(query);
    if (user.kind !== 'jwt') return isKeyAsToken(tokens) || lacksToken(query) ? last : undefined;
    const bearer = {
      user: withReach(user).text,
      expiry: expiryOf(tokens.map(([, value]) => value)),
    };
    bearers[query.url.origin] = bearer;
    if (last?.user !== bearer.user || last.expiry !== bearer.expiry) save();
    return undefined;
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
    // So may one that sends none, unless its provider is known to make a request for that.
    const mayHaveLeft = lacksToken(query)
      ? !settings.dropsTokenOffline
      : bearer.expiry > Date.now() + MARGIN_MS;
    if (mayHaveLeft || sessions.current() !== session) {
      if (kind === 'read') return inner.read(query);
      platform.hint('no-token', NO_TOKEN);
      return unreachable();
    }
    const user = withReach(parseUser(bearer.user), userOf(query).reach);
    presence.standIn(url.origin, user, userOf(query));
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
