/** The signs of a sign-in or sign-out in a whole request: its path, its query and its body. */

import { isFormType, isJsonType } from '../http/messages.js';
import { signInPath, type AuthEvent } from './sign-paths.js';
import { mutationsIn } from './mutations.js';

/** A larger body is an upload. */
export const MAX_SIGN_BYTES = 20_000;

const STRONGEST_FIRST = ['out', 'maybe-out', 'in', 'maybe-in'] as const;
const ACTION = /^_?(action|intent|do|op|cmd|method|mode|task)$/i;
/** As a field of JSON or of a form, or as an argument in GraphQL. */
const SECRET =
  /(["&[({,]|^|\\n)\s*(\w+\.|user_?|login_?)?(pass(word|wd|code|phrase)|pwd|otp|id_?token)(\]=|=|"?\s*:\s*["$\\\d])/i;

/** These are a secret only beside a name. */
const SHORT_SECRET = /["&](pin|pw|code|secret|credential)(=|"\s*:)/i;
const NAME = /(["&]|^)(user_?name|login|identifier)(=|"\s*:)/i;

const strongest = (signs: (AuthEvent | undefined)[]) =>
  STRONGEST_FIRST.find((sign) => signs.includes(sign));

/** Such as `?/logout`, `?logout=1` and `?action=logout`, but not `?next=/logout` or `?q=logout`. */
const actionsIn = (query: string): string[] =>
  [...new URLSearchParams(query)].flatMap(([name, value]) => {
    if (ACTION.test(name)) return value;
    return /^(1|true)?$/.test(value) ? name.replace(/^\//, '') : [];
  });

export const mayBeRefresh = ({ pathname }: URL): boolean => /token|refresh|renew/i.test(pathname);

/** Whether the request asks for a new token for the same session. */
export const isRefresh = (url: URL, body = ''): boolean =>
  /grant_type"?\s*[=:]\s*"?refresh/.test(url.search + body) || /refresh|renew/i.test(url.pathname);

/** Supabase's `scope=others` signs out every device but this one. */
export const keepsSession = ({ search }: URL): boolean =>
  /grant_type=refresh|scope=others/.test(search);

/** Clerk sends every other write as a POST. */
export const methodIn = (url: URL, sentAs: string): string =>
  (sentAs === 'POST' && url.searchParams.get('_method')?.toUpperCase()) || sentAs;

export function signInUrl(url: URL, sentAs: string, navigation: boolean): AuthEvent | undefined {
  if (keepsSession(url)) return undefined;
  const method = methodIn(url, sentAs);
  // tRPC joins the procedures of a batch with commas.
  const [first, ...batched] = url.pathname.split(/,|%2C/i, 50);
  const names = [...batched, ...(url.search ? actionsIn(url.search) : [])];
  const paths = [first!, ...names.map((name) => `/${name}`)];
  return strongest(paths.map((path) => signInPath(path, method, navigation)));
}

export const mayHoldSigns = (type: string): boolean =>
  isJsonType(type) || isFormType(type) || /graphql/i.test(type);

export function hasSecret(body: string): boolean {
  const text = body.replace(/%5B/gi, '[').replace(/%5D/gi, ']');
  return SECRET.test(text) || (NAME.test(text) && SHORT_SECRET.test(text));
}

/** Whatever a sign-in is called, it mostly carries a password. */
export function signInBody(body: string, type: string): AuthEvent | undefined {
  const isForm = isFormType(type);
  const actions = isForm
    ? [...new URLSearchParams(body)].filter(([name]) => ACTION.test(name))
    : [];
  const names = [...actions.map(([, value]) => value), ...(isForm ? [] : mutationsIn(body))];
  return strongest([
    ...names.map((name) => signInPath(`/${name}`, 'POST')),
    hasSecret(body) ? 'in' : undefined,
  ]);
}
