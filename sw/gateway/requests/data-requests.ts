/** Answers the app's own `fetch` and XHR calls. */
import { isRead } from '../../../src/core/http/messages.js';
import { isChromium } from '../../platform/engine.js';
import type { Platform } from '../../platform/platform.js';
import { userOf, type QueryInit } from '../../repositories/query.js';
import type { Query } from '../../repositories/repository.js';
import type { Turn } from '../../repositories/request-context.js';
import type { Responder } from '../../repositories/responder.js';
import type { Rule } from '../../resources/rule.js';
import type { Precache } from '../../shell/precache.js';
import type { LiveReads } from '../../sync/live-reads.js';
import type { Presence } from '../../users/presence.js';
import type { TokenClock } from '../../users/tokens/token-clock.js';
import type { Aborts } from '../calls/aborts.js';
import type { Detours } from './detours.js';
import type { FollowUps } from '../follow-ups.js';
import type { Logged, RequestLog } from '../calls/request-log.js';
import type { AuthRequests } from './auth-requests.js';
import { RepositoryStrategy, type RepositoryCall } from '../workbox/repository-strategy.js';

export type AnswerData = (event: FetchEvent, url: URL, rule: Rule) => Promise<Response>;

/** Those who hear of each request, and of its reply. */
interface Listeners {
  presence: Presence;
  tokenClock: TokenClock;
  followUps: FollowUps;
  requestLog: RequestLog;
  liveReads: LiveReads;
}

interface Neighbours {
  responder: Responder;
  authRequests: AuthRequests;
  aborts: Aborts;
  detours: Detours;
  precache: Precache;
}

export function createDataRequests(
  platform: Platform,
  { responder, authRequests, aborts, detours, precache }: Neighbours,
  { presence, tokenClock, followUps, requestLog, liveReads }: Listeners,
): AnswerData {
  /** `surroundings` says how the network is reached: plainly, or through Workbox's plugins. */
  function callFor(
    event: FetchEvent,
    url: URL,
    rule: Rule,
    logged: Logged,
    { turn, signal }: { turn?: Turn; signal: AbortSignal },
  ): RepositoryCall {
    const { request } = event;
    return async (outgoing, { fetch: send, waitUntil }, adapt) => {
      async function watched(sent: Request): Promise<Response> {
        const response = await send(sent);
        if (logged.user?.kind === 'jwt') tokenClock.hear(sent, url.origin, response);
        if (response.ok && logged.user)
          platform.keepAlive(event, followUps.afterAppRequest(logged.user, url.origin));
        return response;
      }
      function seen(query: Query): Query | Promise<Query> {
        presence.see(request, url.origin, (logged.user = userOf(query)), event.clientId);
        return adapt ? adapt(query) : query;
      }
      const handling = rule.isFile
        ? rule
        : { ...rule, repository: liveReads.over(event.clientId, rule) };
      const init: QueryInit = {
        purpose: 'app',
        url,
        turn,
        signal,
        fetch: watched,
        waitUntil,
        note: (why) => logged.why.push(why),
      };
      const answer = await responder.respond(handling, outgoing, init, seen);
      logged.source = answer?.source;
      return answer;
    };
  }

  function hintAtPriming({ origin, pathname, href }: URL): void {
    // The log is emptied when the user changes. If this one has had a reply, something else kept it out of the store.
    if (requestLog.requests.some(({ url, status }) => url === href && status)) return;
    const url = JSON.stringify(origin === location.origin ? pathname : href);
    platform.hint(
      `not-read ${pathname.replace(/\d+/g, '')}`,
      `${pathname} is not stored for this user. What was read before a sign-in does not count after it. To load it ahead, add routes: [{ match: ${url}, prime: true }] to larder.start.`,
    );
  }

  async function respond(
    event: FetchEvent,
    { options: { plugins } }: Rule,
    call: RepositoryCall,
  ): Promise<Response> {
    if (plugins) return new RepositoryStrategy(call, plugins).handle(event);
    const answer = await call(event.request, {
      fetch: (sent) => fetch(sent),
      waitUntil: (work) => platform.keepAlive(event, work),
    });
    if (!answer) throw new TypeError('Nothing is stored for this request.');
    const { response, finalUrl } = answer;
    // Only a redirect gives the page the `url` and `redirected` that it saw online.
    const { method, url } = event.request;
    // WebKit fails one that a worker makes across origins.
    const mayLead =
      isChromium || [url, finalUrl].every((href) => href?.startsWith(`${location.origin}/`));
    return finalUrl && method === 'GET' && mayLead ? detours.via(finalUrl, response) : response;
  }

  return async (event, url, rule) => {
    const { request } = event;
    const logged = requestLog.add(event);
    const turn = isRead(request.method) ? undefined : rule.takeTurn?.();
    try {
      const authEvent = request.method === 'POST' && (await authRequests.kindInBody(request, url));
      if (authEvent) {
        turn?.end();
        logged.why.push('sign-in-out');
        return await authRequests.respond(event, url, authEvent);
      }
      const unreported = authRequests.settled();
      if (unreported) await unreported;
      const response = await aborts.during(event, (signal) =>
        respond(event, rule, callFor(event, url, rule, logged, { turn, signal })),
      );
      logged.status = response.status;
      return response;
    } catch (error) {
      // A template or a translation that the app fetches is a file like any other.
      const file =
        !rule.configured &&
        request.method === 'GET' &&
        (await precache.match(url).catch(platform.tolerate('file-unread')));
      logged.source = file ? 'cache' : 'miss';
      if (file) return file;
      if (!rule.resource && !url.search && logged.why.includes('miss')) hintAtPriming(url);
      throw error;
    } finally {
      logged.ms = Date.now() - logged.time;
      turn?.end();
    }
  };
}
