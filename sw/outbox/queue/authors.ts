/** Whose a write is, when its user cannot simply be seen to be there. */
import { larderError } from '../../../src/core/errors.js';
import { parseJson } from '../../../src/core/json.js';
import { idFieldIn, mayBeWhoami } from '../../../src/core/users/own-record.js';
import { stagingOf } from '../../repositories/query.js';
import type { Answer, Query, Repository } from '../../repositories/repository.js';
import { prefixesOf } from '../../storage/key.js';
import type { Write } from '../../storage/stored-write.js';
import { isSamePerson, isSameUser, nameOf, withReach, type User } from '../../storage/user.js';
import { isNameless } from '../../users/acting.js';
import type { Users } from '../../users/users.js';
import type { OutboxNeighbours } from '../parts.js';

type Present = Pick<Users, 'presence' | 'sessions'>;

const bearerAt = ({ presence, sessions }: Present, url: string): User | undefined => {
  const user = presence.newest.token.get(new URL(url).origin)?.user;
  return user && sessions.ownerOf(user);
};

/** Its author is here, with a token that is good for something else. */
export function lacksAccess(users: Present, { user, url }: Write): boolean {
  const bearer = bearerAt(users, url);
  return !!bearer && isSamePerson(users.sessions.ownerOf(user), bearer);
}

/** Nothing can show that a user who was never named is back, so the app may say so. */
export function successorOf(users: Present, write: Write): User {
  const { sessions } = users;
  const author = sessions.ownerOf(write.user);
  const present = author.kind === 'cookie' ? sessions.current()!.user : bearerAt(users, write.url);
  const wasNeverNamed = (author.kind === 'cookie' || author.kind === 'token') && !nameOf(author);
  if (present && (wasNeverNamed || lacksAccess(users, write)))
    return withReach(present, author.reach);
  throw larderError(
    'bad-argument',
    `The write "${write.id}" is another user's. It is sent when they are back.`,
  );
}

/** Once a session has ended, a write may be its user's or a stranger's. So none is queued. */
export async function writeWithoutSession(
  { platform, sessions, signings }: OutboxNeighbours,
  query: Query,
  inner: Repository,
): Promise<Answer> {
  const session = sessions.current();
  const why = 'The session has ended, so writes are not queued until somebody signs in.';
  platform.hint('lapsed', why);
  if (stagingOf(query)) throw larderError('bad-argument', why);
  const answer = await inner.write(query);
  const { ok, redirected, status } = answer.response;
  // A server looks at the content of a write only once it has let its sender in.
  const isLetIn = (ok && !redirected) || status === 409 || status === 422;
  if (isLetIn && sessions.current() === session) await signings.leaveNow('doubt');
  return answer;
}

/** The app's own "who am I" request, as a value for `user.whoami`. */
async function ownWhoami({ storage, requestLog }: OutboxNeighbours, user: User): Promise<string> {
  const { store } = storage.cacheOf();
  const line = (href: string, field: string) =>
    `{ url: '${href.replace(location.origin, '')}', field: '${field}' }`;
  const isLikely = (href: string) => mayBeWhoami(new URL(href).pathname);
  for (const { key, url } of await store.list(prefixesOf({ user })[0]!)) {
    const field = isLikely(url) && idFieldIn(parseJson((await store.get(key))?.body));
    if (field) return line(url, field);
  }
  // Such a reply often says `no-store`, and then its fields are not known.
  const unstored = requestLog.requests.find(
    ({ method, url }) => method === 'GET' && isLikely(url),
  )?.url;
  return unstored
    ? line(unstored, /session/.test(unstored) ? 'user.id' : 'id')
    : line('/api/me', 'id');
}

export async function hintAtWhoami(context: OutboxNeighbours, user: User): Promise<void> {
  const { platform, sessions, naming } = context;
  const isUnnamed = isNameless(user) && !nameOf(user);
  if (!isUnnamed || naming.whoami || sessions.current()?.told) return;
  platform.hint(
    'add-whoami',
    `If the user signs in again, or gets a new token, their queued writes will wait until Larder is shown that they are back. If your app has users, add user: { whoami: ${await ownWhoami(context, user)} } to larder.start, or call larder.setUser(id).`,
  );
}

/**
 * A deploy may have added a `user` function, which gives the bearer of the same JWT another identity.
 * This gives that identity for a write whose author seems to be away.
 */
export async function authorByFunction(
  { presence, identity }: Pick<Users, 'presence' | 'identity'>,
  { user, url, method, headers }: Write,
): Promise<User | undefined> {
  const known = presence.newest.token.get(new URL(url).origin);
  if (user.kind !== 'jwt' || known?.user.kind !== 'function') return undefined;
  const request = new Request(url, {
    method,
    headers: { ...Object.fromEntries(headers), ...known.headers },
  });
  const isAuthor = isSameUser(await identity.bearerOf(request), withReach(user));
  return isAuthor ? identity.identify(request) : undefined;
}
