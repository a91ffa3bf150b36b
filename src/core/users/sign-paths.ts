/** The signs in a path that a session starts or ends, and how far each can be trusted. */
import { isRead } from '../http/messages.js';

/**
 * `out` is declared, or a path that can mean nothing else, and erases. The others are guesses, which only set data
 * aside: `maybe-out` at once, `in` if the server takes it, `maybe-in` if it answers with a redirect.
 */
export type AuthEvent = 'out' | 'maybe-out' | 'in' | 'maybe-in';

const MAX_LENGTH = 500;

/** `/api/trpc/user.signOut` gives `/api/trpc/user/signout`, and `/log_in-now.php` `/login now`. */
const wordsOf = (path: string): string =>
  path
    .replace(/([a-z])([A-Z])/g, '$1 $2')
    .toLowerCase()
    .replace(/[-_ ]+/g, ' ')
    .replace(/\b(log|sign) (in|on|out|off|up)\b/g, '$1$2')
    .replace(/\.(json|php|aspx?|html?|jsp|do)$|\/$/, '')
    .replaceAll('.', '/');

/** The words count only at the start of a path, or after a part that is about accounts. */
const nearAccounts = (words: string) =>
  new RegExp(`(^(/\\w\\w)?|\\b(api|v\\d+|t?rpc|o?auth\\d?|users?|accounts?))[/ ](${words})\\b`);

/** Equipment and visitors are signed out too, so that word is sure only among words for accounts. */
const SURELY_OUT =
  /\/(logout|logoff)$|(^(\/(api|v\d+|t?rpc|\w\w))*|\b(o?auth\w*|users?|accounts?|sessions?|me)(\/[^/]*\d[^/]*)*)\/signout$/;
/** OpenID Connect's `end_session_endpoint` and OAuth's revocation under their usual names, and the end of one session by its id. */
const ENDS_SESSION =
  /\/end ?session$|\/(o?auth\d?|token|connect)\/(revoke|revocation)$|(^|\b(o?auth\w*|oidc|client))\/sessions?(\/[^/]+)?\/(end|remove|revoke|destroy)$/;
const IN = /\b(login|logon|signin|signon|authenticate|impersonate)\b/;
const CALLBACK = /\b(o?auth\w?|login|sso|oidc|saml)\b.*\/(callback|acs)\b|\/signin \w+$/;
// Elsewhere these are a chat's session, a newsletter's sign-up or a timesheet's sign-off.
const START = /* @__PURE__ */ nearAccounts('signup|register|sessions?$|token$|o?auth\\d?|sso|saml');
const SESSION = /* @__PURE__ */ nearAccounts('(sessions?(/current)?|login|signin|auth)$');
const SIGN_OFF = /* @__PURE__ */ nearAccounts('signoff$');
const KEEPS_SESSION = /\b(refresh|renew|csrf)\b|\/(check|me)$/;
/** Such as `/visitors/7/sign-out`. */
const ON_RECORD = /^(?!.*\b(auth|user|account|session)).*\/(?!v\d+\/)[^/]*\d[^/]*\/sign(in|out)$/;

/** What most servers mean by this path. */
export function usualAuthEvent(
  path: string,
  method: string,
  navigation: boolean,
): AuthEvent | undefined {
  if (path.length > MAX_LENGTH || method === 'HEAD' || method === 'OPTIONS') return undefined;
  const words = wordsOf(path);
  if (ON_RECORD.test(words)) return undefined;
  if (SURELY_OUT.test(words) || (method === 'DELETE' && SESSION.test(words))) return 'out';
  if (words.endsWith('/signout') || ENDS_SESSION.test(words)) return 'maybe-out';
  const starts = IN.test(words) || (START.test(words) && !KEEPS_SESSION.test(words));
  if (method === 'GET') {
    if (!navigation) return undefined;
    if (CALLBACK.test(words)) return 'in';
    return starts && !/\/sessions?$/.test(words) ? 'maybe-in' : undefined;
  }
  if (SIGN_OFF.test(words)) return 'maybe-out';
  if (method === 'DELETE') return starts || /\/sessions?$/.test(words) ? 'maybe-out' : undefined;
  // A PATCH changes a session that is there already.
  return method !== 'PATCH' && (starts || CALLBACK.test(words)) ? 'in' : undefined;
}

/** As `usualAuthEvent`, and a word for leaving anywhere else is grounds for doubt. */
export function signInPath(
  path: string,
  method: string,
  navigation = false,
): AuthEvent | undefined {
  const usual = usualAuthEvent(path, method, navigation);
  const words = wordsOf(path.slice(0, MAX_LENGTH));
  if (usual === 'out' || !/\b(logout|logoff|signout)\b/.test(words) || ON_RECORD.test(words))
    return usual;
  if (!isRead(method)) return 'maybe-out';
  return navigation ? (usual ?? 'maybe-in') : undefined;
}

/** Where a server sends those whom it does not know. */
export const isSignInPage = (url: string): boolean =>
  /(^|[^a-z])((log|sign)[-_]?in|o?auth(?!or)|sso\b|portal)/i.test(url.split('?')[0]!);

/** Whether the path says in so many words that it signs somebody in. */
export const namesSignIn = (path: string): boolean => IN.test(wordsOf(path.slice(0, MAX_LENGTH)));
