/** The app's own ways of signing in and of asking who is there. */
import { isRow, sameJson, type Json } from '../json.js';
import { valueAt } from '../records/shapes.js';
import { idFieldIn, mayBeWhoami } from '../users/own-record.js';
import { signInUrl } from '../users/signs.js';
import {
  addressOf,
  isSuccessfulRead,
  objectsIn,
  type RecordedExchange,
  type Visit,
} from './visit.js';
import { claimsIn } from '../users/tokens.js';
import { parseCookies } from '../users/csrf.js';
import { PROVIDER_NAMES, PROVIDERS, type Provider } from '../users/providers.js';

export const hasPassword = (sent: Json | undefined) =>
  [...objectsIn(sent)].some((object) =>
    Object.keys(object).some((name) => /pass(word|wd|code|phrase)|^(pwd?|pin)$/i.test(name)),
  );

export const isSignIn = ({ method, status, sent }: RecordedExchange) =>
  method === 'POST' && status < 400 && hasPassword(sent);

/** The object in a reply that has the user's id. */
function recordIn({ body }: RecordedExchange): Json | undefined {
  const path = idFieldIn(body);
  return path && valueAt(body, path.split('.').slice(0, -1).join('.'));
}

/** Anything may have the same id by chance, so they must share more, and differ in nothing that is text. */
function isSameUser(one: Json | undefined, other: Json | undefined): boolean {
  if (!isRow(one) || !isRow(other)) return false;
  const shared = Object.keys(one).filter((name) => name in other);
  return (
    shared.length > 1 &&
    shared.every((name) => typeof one[name] !== 'string' || one[name] === other[name]) &&
    sameJson(one.id, other.id)
  );
}

/** By its tokens, its cookie, or a path that only it has. */
function isInUse(
  { issuer, cookie, whoami }: Provider,
  { url, requestHeaders }: RecordedExchange,
): boolean {
  const { iss } = claimsIn(requestHeaders.authorization ?? '') ?? {};
  const cookies = [...parseCookies(requestHeaders.cookie ?? '').keys()];
  return (
    (typeof iss === 'string' && !!issuer?.test(iss)) ||
    cookies.some((name) => cookie?.test(name)) ||
    (url.pathname.includes('/auth/') && url.pathname === whoami?.url)
  );
}

/** The value of `user`. `isResource` says whether a pattern is a collection's. */
export function userOptions(
  visit: Visit,
  patternOf: (url: URL) => string,
  isResource: (pattern: string) => boolean,
): Record<string, Json> | undefined {
  const { exchanges } = visit;
  const mayBeOwn = exchanges.filter(
    (read) => isSuccessfulRead(read) && idFieldIn(read.body) && !patternOf(read.url).includes('/:'),
  );
  const signedIn = exchanges.filter(isSignIn).map(recordIn);
  const me =
    mayBeOwn.find(({ url }) => mayBeWhoami(url.pathname)) ??
    mayBeOwn.find(
      (read) =>
        !isResource(patternOf(read.url)) &&
        signedIn.some((user) => isSameUser(user, recordIn(read))),
    );
  // A JWT names its user by itself.
  const needsAsking =
    me &&
    !/eyJ[\w-]+\.[\w-]+\./.test(
      Object.entries(me.requestHeaders)
        .filter(([name]) => name !== 'cookie')
        .join(),
    );
  const signIn = exchanges
    .filter((one) => isSignIn(one) && !signInUrl(one.url, one.method, false))
    .map(({ url }) => patternOf(url))
    .filter((pattern) => !isResource(pattern) && !pattern.includes('/:'));
  const provider = PROVIDER_NAMES.find((name) =>
    exchanges.some((one) => isInUse(PROVIDERS[name], one)),
  );
  const { whoami }: Provider = provider ? PROVIDERS[provider] : {};
  if (!provider && !needsAsking && !signIn.length) return undefined;
  return {
    ...(provider && { provider }),
    ...(needsAsking &&
      me.url.pathname !== whoami?.url && {
        whoami: {
          url: addressOf(visit, me.url.origin + me.url.pathname),
          field: idFieldIn(me.body)!,
        },
      }),
    ...(signIn.length && {
      signIn: [...new Set(signIn)].map((pattern) => addressOf(visit, pattern)),
    }),
  };
}
