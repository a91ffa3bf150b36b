/** Notices, from the server's replies, that a cookie session has run out or that another has begun. */
import { valueOf } from '../../../src/core/clock.js';
import { Lru } from '../../../src/core/lru.js';
import { isSignInRedirect, mayTurnAway, turnsAway } from '../../../src/core/users/refusals.js';
import type { Platform } from '../../platform/platform.js';
import { makeKey } from '../../storage/entries/key.js';
import type { Storage } from '../../storage/storage.js';
import type { Identity } from '../identity.js';
import type { Sessions } from './sessions.js';
import type { AuthEvents } from './auth-events.js';
import type { Entry } from '../../storage/entries/store.js';
import { mayCarryCookies } from './cookies.js';

const REMEMBERED_SUCCESSES = 200;
const REMEMBERED_REFUSALS = 20;
/** The browser follows a page's redirect at once. */
const REDIRECT_MS = 10_000;
const PROBE_MS = 1000;

export interface Expiry {
  /** Takes in a reply, which it leaves unread. `startedAt` is when its request began. */
  observe(request: Request, response: Response, startedAt: number): Promise<void> | undefined;
  /** Takes in a page. A worker learns where one was redirected to only from the next navigation. */
  observePage(
    request: Request,
    response: Response,
    wasStored: () => Promise<unknown>,
  ): Promise<void>;
  /**
   * A sign-in proxy's redirect to another origin fails just as an outage does. This asks again without following it,
   * and ends the session if that is what the request met. Never rejects.
   */
  isLedAway(request: Request, startedAt: number): Promise<boolean>;
  /** The server has turned this request away, and it is the session that is at fault. */
  end(request?: Request): Promise<void>;
}

const lineOf = ({ method, url }: Request) => `${method} ${url}`;

export function createExpiry(
  { tolerate }: Platform,
  storage: Storage,
  {
    sessions,
    identity,
    authEvents,
  }: { sessions: Sessions; identity: Identity; authEvents: AuthEvents },
): Expiry {
  /** For writes, and for replies that are not stored. */
  const succeeded = new Lru<string, true>();
  let redirectedAt = 0;

  sessions.onLeave.listen(() => succeeded.trim(0, 0));

  function noteRefused(request: Request): void {
    const session = sessions.current();
    const line = lineOf(request);
    if (!session || session.refused?.includes(line)) return;
    session.refused = [...(session.refused ?? []), line].slice(-REMEMBERED_REFUSALS);
    sessions.save().catch(tolerate('session-unsaved'));
  }

  async function end(request?: Request): Promise<void> {
    const left = authEvents.leaveNow('expiry');
    if (request) noteRefused(request);
    await left;
  }

  async function storedFor(request: Request): Promise<(Entry | undefined)[]> {
    if (request.method !== 'GET') return [];
    const key = makeKey(await identity.identify(request), new URL(request.url));
    return Promise.all(storage.allCaches().map((cache) => cache.get(key, request)));
  }

  const usedToSucceed = async (request: Request): Promise<boolean> =>
    !!succeeded.peek(lineOf(request)) ||
    (await storedFor(request)).some((entry) => entry && entry.status < 300);

  async function afterRefusal(request: Request, response: Response): Promise<void> {
    const session = sessions.current();
    const text = response.status === 403 ? await valueOf(response.clone().text()) : '';
    if (!identity.restsOnCookie(request) || !turnsAway(request, response, text)) return;
    // A guest's app may get a 401 at every load.
    const hasEnded = await usedToSucceed(request);
    if (sessions.current() !== session) return;
    return hasEnded ? end(request) : noteRefused(request);
  }

  function afterSuccess(request: Request, startedAt: number): Promise<void> | undefined {
    const line = lineOf(request);
    const wasRefused = sessions.current()!.refused?.includes(line);
    if (!identity.restsOnCookie(request)) return undefined;
    // Somebody has signed in, in a way that gave no sign.
    if (wasRefused) return authEvents.leaveNow('doubt', { unsureSince: startedAt });
    succeeded.set(line, true, 0);
    succeeded.trim(REMEMBERED_SUCCESSES, 0);
    return undefined;
  }

  function observe(
    request: Request,
    response: Response,
    startedAt: number,
  ): Promise<void> | undefined {
    const session = sessions.current();
    if (!session || startedAt < session.since) return undefined;
    if (mayTurnAway(request, response))
      return afterRefusal(request, response).catch(tolerate('entry-unread'));
    return response.ok ? afterSuccess(request, startedAt) : undefined;
  }

  async function observePage(
    request: Request,
    { type, status }: Response,
    wasStored: () => Promise<unknown>,
  ): Promise<void> {
    const wasSentHere = Date.now() - redirectedAt < REDIRECT_MS && isSignInRedirect(request.url);
    if (type !== 'opaqueredirect' || wasSentHere) redirectedAt = 0;
    if (wasSentHere || (status === 401 && (await wasStored()))) return end();
    if (type === 'opaqueredirect' && !isSignInRedirect(request.url) && (await wasStored()))
      redirectedAt = Date.now();
  }

  /** A GET, since a write must not be repeated. */
  async function isRedirected({ url, headers, credentials }: Request): Promise<boolean> {
    const signal = AbortSignal.timeout(PROBE_MS);
    const reply = await fetch(url, {
      redirect: 'manual',
      cache: 'no-store',
      // A server could give this request's reply to the write that has the same key.
      headers: [...headers].filter(([name]) => !name.includes('idempotency')),
      credentials,
      signal,
    });
    await reply.body?.cancel();
    return reply.type === 'opaqueredirect';
  }

  async function isLedAway(request: Request, startedAt: number): Promise<boolean> {
    const { method, redirect, signal } = request;
    if (!navigator.onLine || signal.aborted || redirect !== 'follow' || !mayCarryCookies(request))
      return false;
    // A URL that has always led elsewhere, as to a file's host, may have met an outage there.
    const isDirect = (entry?: Entry) => entry && entry.status < 300 && !entry.finalUrl;
    const isRead = method === 'GET';
    if (isRead && !(await valueOf(storedFor(request)))?.some(isDirect)) return false;
    if (!(await valueOf(isRedirected(request)))) return false;
    const isOwnSession =
      startedAt >= (sessions.current()?.since ?? Infinity) && identity.restsOnCookie(request);
    if (isOwnSession && isRead) await end(request);
    return true;
  }

  return { observe, observePage, isLedAway, end };
}

/** Whether the server may take this request for a stranger's, since a user's session ran out or they left. */
export function isSessionExpired(
  { sessions, identity }: { sessions: Sessions; identity: Identity },
  request: Request,
): boolean {
  const { after, isVacant } = sessions.current() ?? {};
  return (after === 'expiry' || !!isVacant) && identity.restsOnCookie(request);
}
