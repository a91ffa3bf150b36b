/** Tells whose a request is, and which of its headers show that. */
import { digest, fingerprint } from '../../src/core/hashes.js';
import { isCredentialName } from '../../src/core/http.js';
import { Lru } from '../../src/core/lru.js';
import type { HeaderList } from '../../src/core/protocol.js';
import { bearerOf, carriesCredential, isLikeKey } from '../../src/core/users/bearer.js';
import type { Session } from '../storage/stored-session.js';
import { makeUser, withName, withReach, type User } from '../storage/user.js';
import type { UserSettings } from './declared.js';
import type { EarlierNames } from './earlier-names.js';
import type { Sessions } from './sessions.js';

const REMEMBERED_HASHES = 20;
const REMEMBERED_SHARED = 10;

export interface Identity {
  /** Rejects if the session cannot be read, or if the configuration's function throws. */
  identify(request: Request): Promise<User>;
  /** Whom the entries of a user belong to by now, who was identified a moment ago. */
  ownerOf(user: User): User;
  /** Whom the request's JWT stands for, whatever the configuration's function says. */
  bearerOf(request: Request): Promise<User>;
  /** The headers that say who is asking. */
  tokensIn(request: Request): HeaderList;
  /** Whether it may be the cookie, for all that its headers say, that tells the server who asks. */
  restsOnCookie(request: Request): boolean;
  /** This request has signed somebody in, so the token that it carried may be everyone's. */
  distrustTokenOf(request: Request): void;
  /** Whether the header is already part of the user's name. */
  identifiesUser(name: string, value?: string): boolean;
  /** Give the value of a request's header, which may show it for a token whatever its name. */
  isCredential(name: string, value?: string): boolean;
  /** Whether `setHeaders` has given this header. */
  isGiven(name: string): boolean;
}

const asLines = (headers: HeaderList) => JSON.stringify(headers.map((header) => header.join(' ')));

async function bearerBy(tokens: HeaderList): Promise<User> {
  const { person, reach } = bearerOf(tokens);
  if (!person) return makeUser('token', await digest(asLines(tokens)));
  const [id, access] = await Promise.all([digest(person), digest(reach)]);
  return makeUser('jwt', id, '', access);
}

export function createIdentity(
  config: UserSettings,
  sessions: Sessions,
  earlierNames: EarlierNames,
): Identity {
  const hashes = new Lru<string, Promise<User>>();

  const isNamed = (name: string) => !!config.headers?.includes(name);
  const isGiven = (name: string) => !!sessions.current()?.given?.includes(name);
  const isToken = (name: string, value?: string) =>
    (value !== undefined && carriesCredential(name, value)) ||
    !!config.tokenHeaders?.includes(name);

  /** Remembered, since the same token comes with every request. */
  function remembered(key: string, make: () => Promise<User>): Promise<User> {
    const user = hashes.get(key) ?? make();
    hashes.set(key, user, 0);
    hashes.trim(REMEMBERED_HASHES, 0);
    return user;
  }

  const hashed = (lines: string) =>
    remembered(`function ${lines}`, async () => makeUser('function', await digest(lines)));

  const tokensIn = ({ headers }: Request) =>
    [...headers].filter(([name, value]) => value && isToken(name, value));

  const mayBeShared = (tokens: HeaderList): boolean =>
    tokens.every(([name, value]) => isLikeKey(name, value) && !isNamed(name)) ||
    !!sessions.current()?.shared?.includes(fingerprint(asLines(tokens)));

  async function tokenUser(tokens: HeaderList, session: Session): Promise<User> {
    const user = await remembered(asLines(tokens), () => bearerBy(tokens));
    const isBound = user.kind === 'token' && mayBeShared(tokens);
    return isBound ? makeUser('token', user.id, '', session.user.id) : user;
  }

  /** Once `setUser` has spoken, every opaque token is that user's, with what it has read so far. */
  function asTold(token: User, session: Session): User {
    const name = session.names.get(session.user.text);
    if (!name || sessions.current() !== session) return token;
    if (!session.names.has(token.text)) void sessions.bequeath(token, name);
    return withName(token, name);
  }

  function dividersIn(request: Request, tokens: HeaderList): string[] {
    const dividers = config.dividersIn?.(request, isToken) ?? [];
    // Without cookies, the server takes the same request for a stranger's.
    return !tokens.length && request.credentials === 'omit' ? [...dividers, 'omit'] : dividers;
  }

  async function identify(request: Request): Promise<User> {
    const session = sessions.current() ?? (await sessions.load());
    const given = config.identify && (await config.identify(request));
    if (given != null) return hashed(JSON.stringify([`${given}`]));

    const tokens = tokensIn(request);
    let user = tokens.length ? await tokenUser(tokens, session) : session.user;
    if (session.earlier)
      await earlierNames.settle(request, user, (kept) => tokenUser(tokensIn(kept), session));
    if (user.kind === 'token' && session.told === 'user') user = asTold(user, session);
    const dividers = dividersIn(request, tokens);
    if (dividers.length) user = withReach(user, (await hashed(JSON.stringify(dividers))).id);
    while (sessions.bequests()) await sessions.bequests();
    return sessions.ownerOf(user);
  }

  function restsOnCookie(request: Request): boolean {
    const { credentials, url } = request;
    const isOwn = url.startsWith(`${location.origin}/`);
    if (credentials === 'omit' || !(isOwn || credentials === 'include')) return false;
    const tokens = tokensIn(request);
    return mayBeShared(tokens) && !bearerOf(tokens).person;
  }

  function distrustTokenOf(request: Request): void {
    const session = sessions.current();
    const tokens = tokensIn(request);
    if (!session || mayBeShared(tokens) || bearerOf(tokens).person) return;
    session.shared = [...(session.shared ?? []), fingerprint(asLines(tokens))].slice(
      -REMEMBERED_SHARED,
    );
  }

  return {
    identify,
    ownerOf: sessions.ownerOf,
    bearerOf: (request) => bearerBy(tokensIn(request)),
    tokensIn,
    restsOnCookie,
    distrustTokenOf,
    identifiesUser: (name, value = '') => isToken(name, value) || isNamed(name),
    isCredential: (name, value) => isCredentialName(name) || isGiven(name) || isToken(name, value),
    isGiven,
  };
}
