/** Who a request's headers say that it is from. */
import { isCredentialName, isCsrfName } from '../http/messages.js';
import type { HeaderList } from '../worker-messages.js';
import { readToken } from './tokens.js';
import type { Divides } from './claims.js';

/** Tokens that are about one request or one visit, whoever makes it. */
const PER_REQUEST =
  /^dpop$|^signature|idempoten|captcha|turnstile|posthog|analytics|(page|next|continuation|sync|request|trace|cache|refresh)-?(token|key)/;

/** By its name or by its value. `name` is in lower case, as `Headers` gives it. */
export const carriesCredential = (name: string, value: string): boolean =>
  (isCredentialName(name) ||
    /authenti|-key$|user-?(id|name)$/.test(name) ||
    /^(bearer |eyJ[\w-]+\.[\w-]+\.)/i.test(value)) &&
  !isCsrfName(name) &&
  !PER_REQUEST.test(name);

export interface Bearer {
  /** Absent when no credential names anybody. */
  person?: string;
  /** The rest of the claims, and every credential that cannot be read. */
  reach: string;
}

/** Which header holds a JWT makes no difference. */
export function bearerOf(credentials: HeaderList, divides?: Divides): Bearer {
  const tokens = credentials.map(([, value]) => readToken(value, divides));
  const people = tokens.flatMap((token) => token?.person ?? []);
  const rest = credentials.map(([name, value], i) => tokens[i]?.reach ?? `${name} ${value}`);
  return { person: people.join() || undefined, reach: JSON.stringify(rest) };
}

/** What an app sends that puts a missing token into its header all the same. */
export const isPlaceholder = (value: string): boolean =>
  /^(bearer|token|jwt)?\s*(null|undefined)?$/i.test(value);

/** An API key or a staging site's password may be the same for all users, beside their cookies. */
export const isLikeKey = (name: string, value: string): boolean =>
  /key|secret/.test(name) || /^basic /i.test(value) || isPlaceholder(value);

/** Whether the key that goes beside a token has been put in the token's place too. */
export const isKeyAsToken = (credentials: HeaderList): boolean =>
  credentials.some(([, key]) => credentials.some(([, token]) => token === `Bearer ${key}`));

/** DPoP (RFC 9449) and message signatures (RFC 9421) are good for one request. */
export const isProofName = (name: string): boolean => /^(dpop|signature(-input)?)$/.test(name);

export const needsProof = (headers: Headers): boolean =>
  headers.has('dpop') ||
  headers.has('signature-input') ||
  /^dpop /i.test(headers.get('authorization') ?? '');
