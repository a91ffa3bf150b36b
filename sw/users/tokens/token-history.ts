/** What sign-ins, sign-outs and refreshes have shown of the JWTs in use. */
import { mayBeTenantOrRole } from '../../../src/core/users/claims.js';
import type { Platform } from '../../platform/platform.js';
import type { SeenToken, Session } from '../../storage/formats/stored-session.js';
import { isSameUser, parseUser, type User } from '../../storage/user.js';
import type { UserSettings } from '../declared.js';
import type { Sessions } from '../sessions/sessions.js';

/** Another tab may still be using an older token. */
const REMEMBERED_REFRESHES = 5;
/** An app that changes its user's tenant asks for a new token at once. */
const SWITCH_MS = 10_000;

export interface Jwt extends Pick<SeenToken, 'header' | 'print' | 'person' | 'claims'> {
  isApps: boolean;
}

export interface SignIn {
  /** The JWTs that came with it. A navigation can carry none, and so shows nothing. */
  carried?: Jwt[];
  /** A password went to a path that is named as a sign-in. */
  isByPassword: boolean;
}

export interface TokenHistory {
  /** `user` is absent for a token that counts only together with the session. */
  see(request: Request, jwt: Jwt, user?: User): void;
  /** Whether a sign has shown that this token may be everyone's. */
  isDoubted(request: Request, jwt: Jwt): boolean;
  /** Whether its person has counted as a user by itself in this session. */
  countedAlone(request: Request, jwt: Jwt): boolean;
  /** These two come before the session ends. */
  signedIn(signIn: SignIn): void;
  signedOut(): void;
  /** The app has asked for a new token for the same session. */
  refreshed(): void;
  /** The app has sent a write that no resource or route names, with these JWTs. */
  wrote(carried: Jwt[]): void;
}

export const differingClaims = (
  one: Record<string, string>,
  other: Record<string, string>,
): string[] => Object.keys({ ...one, ...other }).filter((path) => one[path] !== other[path]);

/**
 * A sign-in gives its user a new token, so one that is used both before and after it is the app's. But an app may
 * sign in to its own server with the token that a provider has just given it, and by standard that is in `Authorization`.
 */
function standingAfter(seen: SeenToken, { carried, isByPassword }: SignIn): SeenToken['standing'] {
  const came = carried?.find(({ person }) => person === seen.person);
  // An app that sends a new token with every request will not use this one again.
  const ifUsedAgain = came && came.print !== seen.print ? 'doubted' : 'suspect';
  if (seen.header !== 'authorization') return carried ? ifUsedAgain : 'doubted';
  const isOld =
    seen.standing === 'doubted' || (seen.hasOutlivedSignOut && came?.print === seen.print);
  return came && (isByPassword || isOld) ? ifUsedAgain : undefined;
}

const mayBeEveryones = (header: string) =>
  `The token in ${header} has outlived a sign-in or a sign-out, so it may be the same for everyone, and counts only together with the cookie session. If it is each user's own, say so in larder.start: user: { headers: ['${header}'] }.`;

export function createTokenHistory(
  { hint, tolerate }: Platform,
  config: UserSettings,
  sessions: Sessions,
): TokenHistory {
  let wroteAt = -Infinity;

  const save = () => void sessions.save().catch(tolerate('session-unsaved'));
  const inUse = () => Object.values(sessions.current()?.tokens ?? {});
  const slotOf = ({ url }: Request, { header }: Jwt) => `${url.split('/', 3).join('/')} ${header}`;

  function lastOf(request: Request, jwt: Jwt): SeenToken | undefined {
    const seen = sessions.current()?.tokens[slotOf(request, jwt)];
    return seen?.person === jwt.person ? seen : undefined;
  }

  function isDoubted(request: Request, jwt: Jwt): boolean {
    const { standing, print } = lastOf(request, jwt) ?? {};
    return standing === 'doubted' || (standing === 'suspect' && print === jwt.print);
  }

  function carryOn({ names }: Session, user: User, last: User): void {
    const owner = sessions.ownerOf(last);
    if (isSameUser(sessions.ownerOf(user), owner) || names.has(user.text)) return;
    const earlier = [...names].filter(([, heir]) => isSameUser(heir, owner));
    for (const [identity] of earlier.slice(1, -REMEMBERED_REFRESHES)) names.delete(identity);
    names.set(user.text, owner);
  }

  /** The same person has a token with other claims. */
  function compare(session: Session, last: SeenToken, jwt: Jwt, user: User): void {
    const differing = differingClaims(last.claims, jwt.claims);
    if (!last.user || !differing.length || config.claims || differing.some(mayBeTenantOrRole))
      return;
    if (last.isRefreshed) return carryOn(session, user, parseUser(last.user));
    hint(
      'claims',
      `The user's new token differs in ${differing.join(', ')}, which may be a tenant. So their reads are set aside, and their waiting writes are held. If it is not, list the claims that are in larder.start: user: { claims: ['tenant_id'] }, or [] for none.`,
    );
  }

  function see(request: Request, jwt: Jwt, user?: User): void {
    const session = sessions.current()!;
    const last = lastOf(request, jwt);
    const { header, print, person, claims } = jwt;
    const isSame = last?.print === print;
    const standing = isDoubted(request, jwt) ? 'doubted' : undefined;
    const now = {
      header,
      print,
      person,
      claims,
      standing,
      user: user?.text,
      session: session.user.id,
    } as const;
    if (
      isSame &&
      last.standing === standing &&
      last.user === now.user &&
      last.session === now.session
    )
      return;
    if (standing && !user && !jwt.isApps) hint(`shared-token ${header}`, mayBeEveryones(header));
    if (last && user && !isSame) compare(session, last, jwt, user);
    session.tokens[slotOf(request, jwt)] = isSame ? { ...last, ...now } : now;
    save();
  }

  return {
    see,
    isDoubted,
    countedAlone(request, jwt) {
      const last = lastOf(request, jwt);
      return !!last?.user && last.session === sessions.current()?.user.id;
    },
    signedIn(signIn) {
      for (const seen of inUse())
        Object.assign(seen, { standing: standingAfter(seen, signIn), isRefreshed: false });
    },
    signedOut() {
      for (const seen of inUse()) {
        seen.hasOutlivedSignOut = true;
        if (seen.header !== 'authorization') seen.standing = 'doubted';
      }
    },
    refreshed() {
      for (const seen of inUse()) seen.isRefreshed = performance.now() - wroteAt > SWITCH_MS;
      if (inUse().length) save();
    },
    wrote(carried) {
      wroteAt = performance.now();
      // The app has dropped the token since the sign-out, and this may be the sign-in that gives the next.
      for (const seen of carried.length ? [] : inUse())
        if (seen.standing === 'doubted' && seen.session !== sessions.current()!.user.id) {
          seen.standing = 'suspect';
          save();
        }
    },
  };
}
