/** Finds the CSRF token that a replay needs, since a server may change it at any sign-in. */
import { byteText } from '../../../src/core/hashes.js';
import { isCsrfName } from '../../../src/core/http.js';
import { parseCookies, sourceOf, tokenFrom, type Cookies } from '../../../src/core/users/csrf.js';
import { askTabs } from '../../platform/ask-tabs.js';
import type { Platform } from '../../platform/platform.js';
import type { Write } from '../../storage/stored-write.js';
import { carrierOf } from '../../users/presence.js';
import type { SendContext } from './context.js';

/** A tab may be frozen, or on its way to another page. */
const ANSWER_MS = 300;

async function askPages(platform: Platform): Promise<Cookies> {
  const answer = await askTabs(platform, (detail) => ({ type: 'cookies', detail }), ANSWER_MS);
  return parseCookies(typeof answer === 'string' ? answer : '');
}

/** Only some browsers let a worker read cookies. */
async function readCookies(platform: Platform): Promise<Cookies> {
  const listed = await platform.scope.cookieStore?.getAll().catch(platform.tolerate('replay'));
  return listed?.length
    ? new Map(listed.map(({ name = '', value = '' }) => [name, value]))
    : askPages(platform);
}

/** The request's CSRF headers, each with the cookie that it was copied from. */
export async function csrfOf(
  { platform }: Pick<SendContext, 'platform'>,
  request: Request,
): Promise<Write['csrf']> {
  const headers = [...request.headers].filter(([name]) => isCsrfName(name));
  if (!headers.length) return undefined;
  const cookies = await readCookies(platform);
  return headers.map(([header, value]) => ({ header, value, source: sourceOf(value, cookies) }));
}

/** Brings the CSRF headers of the write's user up to date. */
export async function renewCsrf(
  { platform, presence, order }: SendContext,
  write: Write,
): Promise<void> {
  const needed = write.needs.filter(isCsrfName);
  if (!needed.length) return;
  const cookies = await readCookies(platform);
  const present = order.presenceFor(write);
  if (!present) return;
  for (const header of needed) {
    const { value, source } = write.csrf?.find((token) => token.header === header) ?? {};
    const token = tokenFrom(cookies, header, source, present.headers[header]) ?? value;
    if (token) present.headers[header] = token;
  }
  // The user of a cookie session is present before any request of theirs has been seen.
  const origins = presence.newest[carrierOf(write.user)];
  const { origin } = new URL(write.url);
  if (!origins.has(origin)) origins.set(origin, present);
}

/** After a sign-out, the waiting writes keep only the names of their tokens' cookies. */
export function withoutCsrfTokens({ sessions, queue, order }: SendContext): Write[] {
  if (sessions.current()?.after !== 'out') return [];
  return [...queue.writes.values()]
    .filter((write) => write.csrf?.some(({ value }) => value) && !order.presenceFor(write))
    .map((write) => ({ ...write, csrf: write.csrf!.map(({ value, ...rest }) => rest) }));
}

/** Only headers are renewed. So a refusal of a token is final, unless the write has one there and none elsewhere. */
export function cannotRenewToken({ url, body, needs }: Write): boolean {
  const text = `${url}&${body ? byteText(body) : ''}`;
  const isInBody =
    /[&?"][\w-]*([cx]srf|authenticity_?token|verificationtoken)[\w-]*["=]|[&?"]_token["=]/i.test(
      text,
    );
  return isInBody || !needs.some(isCsrfName);
}
