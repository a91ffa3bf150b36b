/**
 * Whom a request's tokens stand for. A token that may be the same for everyone counts only together with
 * the cookie session, so that it cannot cancel a sign-in or a sign-out.
 */
import { digest, fingerprint } from '../../../src/core/http/hashes.js';
import { Lru } from '../../../src/core/lru.js';
import type { HeaderList } from '../../../src/core/worker-messages.js';
import { readToken } from '../../../src/core/users/tokens.js';
import { bearerOf, isLikeKey } from '../../../src/core/users/bearer.js';
import { dividesIfListed, type Divides } from '../../../src/core/users/claims.js';
import type { Session } from '../../storage/formats/stored-session.js';
import { makeUser, withSession, type User } from '../../storage/user.js';
import type { UserSettings } from '../declared.js';
import type { Sessions } from '../sessions/sessions.js';
import type { Jwt, TokenHistory } from './token-history.js';
import { mayCarryCookies } from '../sessions/cookies.js';

const REMEMBERED_READINGS = 20;

export interface Bearers {
  /** For a request of the present user's. */
  userOf(request: Request, tokens: HeaderList, session: Session): Promise<User>;
  /** Whom the tokens would stand for by themselves. */
  ownUser(tokens: HeaderList): Promise<User>;
  /** True for no tokens too. */
  mayBeShared(request: Request, tokens: HeaderList): boolean;
  jwtsIn(tokens: HeaderList): Jwt[];
}

/** What is worked out once, since the same tokens come with every request. */
interface Reading {
  jwts: Jwt[];
  /** Those that name nobody. */
  opaque: HeaderList;
  print: string;
  user: Promise<User>;
}

export const asLines = (headers: HeaderList): string =>
  JSON.stringify(headers.map((header) => header.join(' ')));

/** With `isPersonal`, an opaque token says who is asking, and a JWT beside it may only name the app. */
export async function userBy(
  tokens: HeaderList,
  divides?: Divides,
  isPersonal = false,
): Promise<User> {
  const { person, reach } = bearerOf(tokens, divides);
  if (!person) return makeUser('token', await digest(asLines(tokens)));
  if (isPersonal) return makeUser('token', await digest(person + reach));
  const [id, access] = await Promise.all([digest(person), digest(reach)]);
  return makeUser('jwt', id, '', access);
}

export function createBearers(
  config: UserSettings,
  sessions: Sessions,
  history: TokenHistory,
): Bearers {
  const readings = new Lru<string, Reading>();

  const isDeclared = (header: string) =>
    !!config.headers?.includes(header) || (header === 'authorization' && !!config.isBearerTheUser);

  function read(tokens: HeaderList): Reading {
    const divides = config.claims && dividesIfListed(config.claims);
    const jwts = tokens.flatMap(([header, value]): Jwt[] => {
      const token = readToken(value, divides);
      if (!token) return [];
      const claims = Object.entries(token.claims).map(
        ([path, text]) => [path, fingerprint(text)] as const,
      );
      const prints = { print: fingerprint(value), person: fingerprint(token.person) };
      return [{ header, ...prints, claims: Object.fromEntries(claims), isApps: token.isApps }];
    });
    const opaque = tokens.filter(([name]) => !jwts.some(({ header }) => header === name));
    const isUsers = ({ header, isApps }: Jwt) =>
      isDeclared(header) || (header === 'authorization' && !isApps);
    const isPersonal = !jwts.some(isUsers) && opaque.some((token) => !isLikeKey(...token));
    return {
      jwts,
      opaque,
      print: fingerprint(asLines(opaque)),
      user: userBy(tokens, divides, isPersonal),
    };
  }

  function readingOf(tokens: HeaderList): Reading {
    const lines = asLines(tokens);
    const reading = readings.get(lines) ?? read(tokens);
    readings.set(lines, reading, 0);
    readings.trim(REMEMBERED_READINGS, 0);
    return reading;
  }

  /** Outside `Authorization` it is only a guess that a JWT is the user, and a site that names its users needs none. */
  const yieldsToName = ({ header }: Jwt) =>
    header !== 'authorization' && !!(config.whoami ?? sessions.current()?.told);

  function mayBeShared(request: Request, tokens: HeaderList): boolean {
    const { jwts, opaque, print } = readingOf(tokens);
    const isShared = (jwt: Jwt) =>
      !isDeclared(jwt.header) &&
      (jwt.isApps ||
        (mayCarryCookies(request) && (yieldsToName(jwt) || history.isDoubted(request, jwt))));
    const areKeys = opaque.every(([name, value]) => isLikeKey(name, value) && !isDeclared(name));
    return jwts.every(isShared) && (areKeys || !!sessions.current()?.shared?.includes(print));
  }

  async function userOf(request: Request, tokens: HeaderList, session: Session): Promise<User> {
    const { jwts, user: own } = readingOf(tokens);
    const user = await own;
    const wasItsOwnUser = jwts.some((jwt) => history.countedAlone(request, jwt));
    const isShared = mayBeShared(request, tokens);
    if (sessions.current() === session)
      for (const jwt of jwts) history.see(request, jwt, isShared ? undefined : user);
    if (!isShared) return user;
    const bound = withSession(user, session.user);
    // The site has begun to name its users, and no sign has come since this token counted by itself.
    if (wasItsOwnUser && !session.names.has(user.text)) await sessions.transferData(user, bound);
    return bound;
  }

  return {
    userOf,
    mayBeShared,
    ownUser: (tokens) => readingOf(tokens).user,
    jwtsIn: (tokens) => readingOf(tokens).jwts,
  };
}
