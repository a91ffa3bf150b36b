/** Tells whether it is the write, or its user's token or session, that the server has turned away. */
import { turnsAway } from '../../../src/core/users/refusals.js';
import { parseKey, prefixesOf } from '../../storage/entries/key.js';
import { nameOf } from '../../storage/user.js';
import { isNameless } from '../../users/acting.js';
import type { ReplayReply } from '../rebase/context.js';
import type { SendContext } from './context.js';
import type { Sender } from './sender.js';

const MAX_PROBES = 3;

/** `write`: the session is alive, or nothing that the user has read needs one. */
export type Fault = 'token' | 'session' | 'write';

/** What the user has read from this server: the write's own collection, and then the latest. */
async function storedUrls(
  { storage }: SendContext,
  { user, url, place }: Sender,
): Promise<string[]> {
  const [prefix] = prefixesOf({ user });
  const infos = await Promise.all(storage.allCaches().map(({ store }) => store.list(prefix!)));
  const isNear = (key: string) => +(parseKey(key).place === place?.collection);
  return infos
    .flat()
    .filter(
      (info) => !info.change && !parseKey(info.key).extra && info.url.startsWith(`${url.origin}/`),
    )
    .sort((a, b) => isNear(b.key) - isNear(a.key) || b.time - a.time)
    .map((info) => info.url);
}

/** The request that shows the session to be over, if one does. With nothing to try, the write's own does. */
async function proofOfEnd(
  context: SendContext,
  sender: Sender,
  own: Request,
): Promise<Request | undefined> {
  const urls = (await storedUrls(context, sender)).slice(0, MAX_PROBES);
  for (const url of urls) {
    const reply = await sender.probe(new URL(url)).catch(context.platform.tolerate('replay'));
    if (!reply) return own;
    if (turnsAway(reply.request, reply.response, reply.text)) return reply.request;
  }
  return urls.length ? undefined : own;
}

/** Ends the session, if that is at fault. `undefined` for a refusal that is not about who is asking. */
export async function faultOf(
  context: SendContext,
  sender: Sender,
  { request, response, text, isRestated }: ReplayReply,
): Promise<Fault | undefined> {
  const { sessions, identity, tokenClock, naming, expiry } = context;
  const { user, url, headers } = sender;
  if (user.kind === 'jwt') tokenClock.hear(request, url.origin, response);
  if ([401, 403].includes(response.status) && tokenClock.hasExpired(url.origin, headers))
    return 'token';
  // `whoami` is asked before each try, so it can be left to find the end of a session.
  const isWatched = naming.whoami && isNameless(user) && nameOf(user);
  if (isWatched || !identity.restsOnCookie(request) || !turnsAway(request, response, text))
    return undefined;
  const session = sessions.current();
  // Such a server would turn no probe away by its status.
  const proof = isRestated ? request : await proofOfEnd(context, sender, request);
  if (sessions.current() !== session) return 'session';
  if (!proof) return 'write';
  await expiry.end(proof);
  return 'session';
}

/**
 * A read that was turned away in this session, and now succeeds, shows that somebody has signed in.
 * The app may not repeat it before a replay, so this does. Rejects if the server cannot be reached.
 */
export async function repeatRefusedReads(
  { platform, sessions, identity, expiry }: SendContext,
  sender: Sender,
): Promise<void> {
  const { write, url, headers } = sender;
  const urls = (sessions.current()?.refused ?? []).filter((line) =>
    line.startsWith(`GET ${url.origin}/`),
  );
  if (
    !urls.length ||
    !identity.restsOnCookie(new Request(url, { headers, credentials: write.credentials }))
  )
    return;
  const session = sessions.current();
  for (const line of urls.slice(-MAX_PROBES)) {
    const started = platform.stamp();
    const { request, response } = await sender.probe(new URL(line.slice('GET '.length)));
    if (response.ok) await expiry.observe(request, response, started);
    if (sessions.current() !== session) return;
  }
}
