/** Tells whose a request is, and which of its headers show that. */
import { digest, fingerprint } from '../../src/core/http/hashes.js';
import { isCredentialName } from '../../src/core/http/messages.js';
import { Lru } from '../../src/core/lru.js';
import type { HeaderList } from '../../src/core/worker-messages.js';
import { carriesCredential } from '../../src/core/users/bearer.js';
import { isListed } from '../../src/core/users/claims.js';
import type { Session } from '../storage/formats/stored-session.js';
import type { Author } from '../storage/formats/stored-write.js';
import {
  isSamePerson,
  isSameUser,
  makeUser,
  parseUser,
  withName,
  withReach,
  withSession,
  type User,
} from '../storage/user.js';
import { asLines, createBearers, type Bearers } from './tokens/bearers.js';
import type { UserSettings } from './declared.js';
import type { EarlierNames } from './earlier-names.js';
import type { Sessions } from './sessions/sessions.js';
import { differingClaims, type Jwt, type TokenHistory } from './tokens/token-history.js';
import { mayCarryCookies } from './sessions/cookies.js';

const REMEMBERED_HASHES = 20;
const REMEMBERED_SHARED = 10;

export interface Identity {
  /** Rejects if the session cannot be read, or if the configuration's function throws. */
  identify(request: Request): Promise<User>;
  /** Whom the entries of a user belong to by now, who was identified a moment ago. */
  ownerOf(user: User): User;
  /** What shows whose the request is under any configuration. */
  authorOf(request: Request): Promise<Author>;
  /** Changes with the part of the configuration that tells users apart. */
  rules(): string;
  /** Whether the present user's request, with this evidence, is from the author of an earlier one. */
  isSameAuthor(earlier: Author, now: Author): boolean;
  /** The JWTs in it that name somebody. */
  jwtsIn(request: Request): Jwt[];
  /** The headers that say who is asking. */
  tokensIn(request: Request): HeaderList;
  /** Whether it may be the cookie, for all that its headers say, that tells the server who asks. */
  restsOnCookie(request: Request): boolean;
  /** This request has signed somebody in, so an opaque token that it carried may be everyone's. */
  distrustTokenOf(request: Request): void;
  /** Whether the header is already part of the user's name. */
  identifiesUser(name: string, value?: string): boolean;
  /** Give the value of a request's header, which may show it for a token whatever its name. */
  isCredential(name: string, value?: string): boolean;
  /** Whether `setHeaders` has given this header. */
  isGiven(name: string): boolean;
}

export function createIdentity(
  config: UserSettings,
  sessions: Sessions,
  history: TokenHistory,
  earlierNames: EarlierNames,
): Identity {
  const bearers = createBearers(config, sessions, history);
  const unconfigured = createBearers({}, sessions, history);
  const hashes = new Lru<string, Promise<User>>();

  const isNamed = (name: string) => !!config.headers?.includes(name);
  const isGiven = (name: string) => !!sessions.current()?.given?.includes(name);
  const isToken = (name: string, value?: string) =>
    (value !== undefined && carriesCredential(name, value)) ||
    !!config.tokenHeaders?.includes(name);

  function hashed(lines: string): Promise<User> {
    const user = hashes.get(lines) ?? digest(lines).then((id) => makeUser('function', id));
    hashes.set(lines, user, 0);
    hashes.trim(REMEMBERED_HASHES, 0);
    return user;
  }

  const tokensIn = ({ headers }: Request) =>
    [...headers].filter(([name, value]) => value && isToken(name, value));

  /** Once `setUser` has spoken, every opaque token is that user's, with what it has read so far. */
  function asTold(token: User, session: Session): User {
    const name = session.names.get(session.user.text);
    if (!name || sessions.current() !== session) return token;
    if (!session.names.has(token.text)) void sessions.transferData(token, name);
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
    let user = tokens.length ? await bearers.userOf(request, tokens, session) : session.user;
    if (session.earlier ?? session.earlierClaims)
      await earlierNames.settle(request, user, {
        tokensIn,
        userOf: (kept) => plainUser(bearers, kept, tokensIn(kept)),
      });
    if (user.kind === 'token' && session.told === 'user') user = asTold(user, session);
    const dividers = dividersIn(request, tokens);
    if (dividers.length) user = withReach(user, (await hashed(JSON.stringify(dividers))).id);
    while (sessions.bequests()) await sessions.bequests();
    return sessions.ownerOf(user);
  }

  /** As `identify` would say, but with no effect on what is known. */
  async function plainUser(by: Bearers, request: Request, tokens: HeaderList): Promise<User> {
    const { user: session } = sessions.current() ?? (await sessions.load());
    if (!tokens.length) return session;
    const own = await by.ownUser(tokens);
    return by.mayBeShared(request, tokens) ? withSession(own, session) : own;
  }

  const rules = () => config.rules ?? '';

  async function authorOf(request: Request): Promise<Author> {
    const tokens = [...request.headers].filter(
      (header) => header[1] && carriesCredential(...header),
    );
    const claims = unconfigured.jwtsIn(tokens).flatMap((jwt) => Object.entries(jwt.claims));
    const { text } = sessions.ownerOf(await plainUser(unconfigured, request, tokens));
    return {
      rules: rules(),
      user: text,
      ...(claims.length && { claims: Object.fromEntries(claims) }),
    };
  }

  function isSameAuthor(earlier: Author, now: Author): boolean {
    const [one, other] = [earlier, now].map(({ user }) => sessions.ownerOf(parseUser(user))) as [
      User,
      User,
    ];
    const { claims: listed } = config;
    if (!listed || !earlier.claims || !isSamePerson(one, other)) return isSameUser(one, other);
    return !differingClaims(earlier.claims, now.claims ?? {}).some((path) =>
      isListed(listed, path),
    );
  }

  const restsOnCookie = (request: Request) =>
    mayCarryCookies(request) && bearers.mayBeShared(request, tokensIn(request));

  function distrustTokenOf(request: Request): void {
    const session = sessions.current();
    const tokens = tokensIn(request);
    const jwts = bearers.jwtsIn(tokens);
    const opaque = tokens.filter(([name]) => !jwts.some(({ header }) => header === name));
    if (session && opaque.length && !bearers.mayBeShared(request, opaque))
      session.shared = [...(session.shared ?? []), fingerprint(asLines(opaque))].slice(
        -REMEMBERED_SHARED,
      );
  }

  return {
    identify,
    ownerOf: sessions.ownerOf,
    authorOf,
    rules,
    isSameAuthor,
    jwtsIn: (request) => bearers.jwtsIn(tokensIn(request)),
    tokensIn,
    restsOnCookie,
    distrustTokenOf,
    identifiesUser: (name, value = '') => isToken(name, value) || isNamed(name),
    isCredential: (name, value) => isCredentialName(name) || isGiven(name) || isToken(name, value),
    isGiven,
  };
}
