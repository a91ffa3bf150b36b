/** Whether, and with which credentials, the worker can act for a user on its own account. */
import { isCsrfName } from '../../src/core/http/messages.js';
import type { Platform } from '../platform/platform.js';
import type { Credentials } from '../storage/formats/stored-credentials.js';
import { isSameUser, withReach, type User } from '../storage/user.js';
import type { Presence } from './presence.js';
import type { Sessions } from './sessions/sessions.js';

interface Parts {
  presence: Presence;
  sessions: Sessions;
}

const isGuarded = (origin: string, { headers, mode }: Credentials): boolean =>
  Object.keys(headers).some((name) => !isCsrfName(name)) ||
  (origin !== location.origin && mode === 'include');

/** From now on, notes each origin at which a bare request would not be the user's. */
export function watchForGuards({ tolerate }: Platform, { presence, sessions }: Parts): void {
  function note(): void {
    const session = sessions.current();
    for (const [origin, known] of Object.values(presence.newest).flatMap((seen) => [...seen])) {
      if (!session || session.guarded?.includes(origin) || !isGuarded(origin, known)) continue;
      session.guarded = [...(session.guarded ?? []), origin];
      sessions.save().catch(tolerate('session-unsaved'));
    }
  }
  presence.onChange.listen(note);
  note();
}

/** Whether only `whoami` can tell who this is. JWTs and the user's own function need no asking. */
export const isNameless = ({ kind }: User): boolean => kind === 'cookie' || kind === 'token';

/** False until the app has shown a restarted worker the credentials that this origin needs. */
export const canActAt = ({ presence, sessions }: Parts, origin: string): boolean =>
  !!presence.credentialsAt(origin) || !sessions.current()?.guarded?.includes(origin);

/** The identity that `user` goes by now, with its credentials; `undefined` if they are away. */
export function credentialsOf(
  { presence, sessions }: Parts,
  user: User,
  origin: string,
): Credentials | undefined {
  const owner = sessions.ownerOf(user);
  // A user is present in all of their tenants, whichever they used last.
  const isOwner = (present?: User) =>
    !!present && isSameUser(owner, sessions.ownerOf(withReach(present, user.reach)));
  const known =
    user.kind === 'cookie'
      ? isOwner(sessions.current()?.user) && { headers: {}, ...presence.newest.cookie.get(origin) }
      : presence.tokensAt(origin).find((one) => isOwner(one.user));
  return known ? { ...known, user: owner } : undefined;
}
