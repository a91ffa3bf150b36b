/** Whose a write is, when its user cannot simply be seen to be there. */
import { larderError } from '../../../src/core/errors.js';
import { isCsrfName } from '../../../src/core/http/messages.js';
import { parseJson } from '../../../src/core/json.js';
import { idFieldIn, mayBeWhoami } from '../../../src/core/users/own-record.js';
import { stagingOf } from '../../repositories/query.js';
import type { Answer, Query, Repository } from '../../repositories/repository.js';
import { prefixesOf } from '../../storage/entries/key.js';
import type { Write } from '../../storage/formats/stored-write.js';
import { isSamePerson, nameOf, withReach, type User } from '../../storage/user.js';
import { isNameless } from '../../users/acting.js';
import type { Users } from '../../users/users.js';
import type { OutboxNeighbours } from '../parts.js';
import { replayedHeaders } from './kept-credentials.js';

type Present = Pick<Users, 'presence' | 'sessions'>;

const bearersAt = ({ presence, sessions }: Present, url: string): User[] =>
  presence.tokensAt(new URL(url).origin).map(({ user }) => sessions.ownerOf(user));

/** Its author is here, with a token that is good for something else. */
export const lacksAccess = (users: Present, { user, url }: Write): boolean =>
  bearersAt(users, url).some((bearer) => isSamePerson(users.sessions.ownerOf(user), bearer));

/** Where nothing can show that a user is back, the app may say so. */
export function successorOf(users: Present & Pick<Users, 'identity'>, write: Write): User {
  const { sessions, identity } = users;
  const author = sessions.ownerOf(write.user);
  const [bearer] = bearersAt(users, write.url);
  const needsToken = write.needs.some((name) => !isCsrfName(name));
  const present = author.kind === 'cookie' || !needsToken ? sessions.current()!.user : bearer;
  const wasNeverNamed = isNameless(author) && !nameOf(author);
  const isUnderOldRules =
    [author, bearer].some((one) => one?.kind === 'function') &&
    (write.author ? write.author.rules !== identity.rules() : author.kind !== bearer?.kind);
  const isItsPerson = (other: User) =>
    isSamePerson(author, other) || (author.kind === 'jwt' && other.bearer.startsWith(author.id));
  if (present && (wasNeverNamed || isUnderOldRules || isItsPerson(present)))
    return withReach(present, author.reach);
  throw anothersWrite(write.id);
}

export const anothersWrite = (id: string): Error =>
  larderError(
    'bad-argument',
    `The write "${id}" is another user's. It is sent when they are back.`,
  );

/** Once a session has ended, a write may be its user's or a stranger's. So none is queued. */
export async function writeWithoutSession(
  { platform, sessions, authEvents }: OutboxNeighbours,
  query: Query,
  inner: Repository,
): Promise<Answer> {
  const session = sessions.current();
  const why = 'The session has ended, so writes are not queued until somebody signs in.';
  platform.hint('not-queued session', why);
  if (stagingOf(query)) throw larderError('bad-argument', why);
  const answer = await inner.write(query);
  const { ok, redirected, status } = answer.response;
  // A server looks at the content of a write only once it has let its sender in.
  const isLetIn = (ok && !redirected) || status === 409 || status === 422;
  if (isLetIn && sessions.current() === session) await authEvents.leaveNow('doubt');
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
    'whoami missing',
    `If the user signs in again, or gets a new token, their queued writes will wait until Larder is shown that they are back. If your app has users, add user: { whoami: ${await ownWhoami(context, user)} } to larder.start, or call larder.setUser(id).`,
  );
}

/** Whether the `user` option may have changed since the write was made. */
export const mayHaveOldRules = (
  { identity }: Pick<Users, 'identity'>,
  { author, user }: Write,
): boolean =>
  author ? author.rules !== identity.rules() : user.kind !== 'function' && !!identity.rules();

/** Who the write's author is under today's `user` option, if they are here. */
export async function authorToday(
  { presence, identity }: Pick<Users, 'presence' | 'identity'>,
  write: Write,
): Promise<Pick<Write, 'user' | 'author'> | undefined> {
  const { url, method, headers, needs, credentials } = write;
  const { origin } = new URL(url);
  const earlier = write.author ?? { rules: '', user: withReach(write.user).text };
  for (const known of [...presence.tokensAt(origin), presence.newest.cookie.get(origin)]) {
    const secrets = replayedHeaders(identity, known?.headers ?? {}, needs);
    const request = new Request(url, {
      method,
      credentials,
      headers: Object.fromEntries([...headers, ...secrets]),
    });
    const author = await identity.authorOf(request);
    if (identity.isSameAuthor(earlier, author))
      return { user: await identity.identify(request), author };
  }
  return undefined;
}
