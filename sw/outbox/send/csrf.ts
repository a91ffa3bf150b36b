/** Finds the CSRF token that a replay needs, since a server may change it at any sign-in. */
import { byteText } from '../../../src/core/http/hashes.js';
import { isCsrfName } from '../../../src/core/http/messages.js';
import { parseCookies, sourceOf, tokenFrom, type Cookies } from '../../../src/core/users/csrf.js';
import { askTabs } from '../../platform/ask-tabs.js';
import type { Platform } from '../../platform/platform.js';
import type { Write } from '../../storage/formats/stored-write.js';
import { carrierOf } from '../../users/presence.js';
import type { SendContext } from './context.js';

/** A tab may be frozen, or on its way to another page. */
const ANSWER_MS = 300;

/** The header into which apps copy a page's `csrf-token` meta tag. */
const TAG_HEADER = 'x-csrf-token';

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

/** The token of the newest page, for a write to that page's server whose own came from no cookie. */
function pageTokenFor({ presence }: SendContext, { url, needs, csrf }: Write): string | undefined {
  const isFromCookie = csrf?.some(({ header, source }) => header === TAG_HEADER && source);
  const isOwnServer = new URL(url).origin === location.origin;
  return needs.includes(TAG_HEADER) && isOwnServer && !isFromCookie
    ? presence.pageToken()
    : undefined;
}

/** Whether the page has another token than the write was refused with. A 401 or a 403 may be about its user. */
export function hasOtherPageToken(context: SendContext, write: Write): boolean {
  const token = [419, 422].includes(write.tries.reply?.status ?? 0) && pageTokenFor(context, write);
  return !!token && token !== context.order.presenceFor(write)?.headers[TAG_HEADER];
}

/**
 * Has the user's writes go with the page's token, unless that is the one that `refused` had. It waits for a
 * refusal since a stored page may be older than the token that the app last sent.
 */
export function turnToPageToken(context: SendContext, write: Write, refused: Request): boolean {
  const [token, present] = [pageTokenFor(context, write), context.order.presenceFor(write)];
  if (!token || !present || token === refused.headers.get(TAG_HEADER)) return false;
  present.headers[TAG_HEADER] = token;
  return true;
}

/** Brings the CSRF headers of the write's user up to date. */
export async function renewCsrf(context: SendContext, write: Write): Promise<void> {
  const { platform, presence, order } = context;
  const needed = write.needs.filter(isCsrfName);
  if (!needed.length) return;
  const cookies = await readCookies(platform);
  const present = order.presenceFor(write);
  if (!present) return;
  for (const header of needed) {
    const { value, source } = write.csrf?.find((token) => token.header === header) ?? {};
    const fromPage = header === TAG_HEADER ? pageTokenFor(context, write) : undefined;
    const token = tokenFrom(cookies, header, source, present.headers[header]) ?? fromPage ?? value;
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
