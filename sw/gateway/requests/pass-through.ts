/** Requests that went straight to the network, and what the worker makes of them all the same. */
import { hasNoBody, isRead } from '../../../src/core/http/messages.js';
import { Lru } from '../../../src/core/lru.js';
import type { SentRequest, SentResponse } from '../../../src/core/worker-messages.js';
import type { Platform } from '../../platform/platform.js';
import { newQuery } from '../../repositories/query.js';
import type { Responder } from '../../repositories/responder.js';
import { responseOf, SOURCE } from '../../repositories/responses.js';
import { howToKeep } from '../../repositories/caching/storable.js';
import type { WriteTimes } from '../../repositories/caching/write-times.js';
import type { Invalidation } from '../../resources/invalidation.js';
import type { Rule, RuleFor } from '../../resources/rule.js';
import type { WriteThrough } from '../../resources/write-through.js';
import type { User } from '../../storage/user.js';
import { clearsSiteData } from '../../users/sessions/auth-events.js';
import type { Users } from '../../users/users.js';
import type { Classifier } from '../rules/classifier.js';
import type { FollowUps } from '../follow-ups.js';
import type { WhyLeftAlone } from '../rules/left-alone.js';
import { tabOf } from '../calls/messages.js';
import type { AuthRequests } from './auth-requests.js';

const MAX_ANSWERED = 1000;

export interface PassThroughObserver {
  /** The page reports every write when it ends. This one the worker is answering itself. */
  except(request: Request): void;
  /** A write has started that the worker will not see end. */
  writeStarted(event: FetchEvent, url: URL, rule: Rule): Promise<void>;
  /** A write has started that no rule names and no sign explains, whoever answers it. */
  unexplainedStarted(event: FetchEvent, url: URL): void;
  /** A request that the page saw through: a write, or anything before the worker had control. */
  reported(
    event: ExtendableMessageEvent,
    request: SentRequest,
    age: number,
    reply?: SentResponse,
    isUnattended?: boolean,
  ): Promise<void>;
}

/** A request as the page reported it. */
interface Report {
  request: Request;
  url: URL;
  body?: ArrayBuffer;
  reply?: SentResponse;
  started: number;
  answered: number;
  tab: string;
}

const isWhole = (reply?: SentResponse): reply is SentResponse =>
  !!reply && (!!reply.body || hasNoBody(reply.status));

/** A response cannot be made as a redirected one, only told to say so. */
const asReported = (reply: SentResponse): Response =>
  Object.defineProperties(responseOf(reply), {
    redirected: { value: !!reply.finalUrl },
    url: { value: reply.finalUrl ?? '' },
  });

/** Those who say what a request is. */
interface Sorters {
  classifier: Classifier;
  ruleFor: RuleFor;
  whyLeftAlone: WhyLeftAlone;
  authRequests: AuthRequests;
}

/** Those who act on what it did. */
interface Keepers {
  responder: Responder;
  invalidation: Invalidation;
  writeThrough: WriteThrough;
  followUps: FollowUps;
  writeTimes: WriteTimes;
}

export function createPassThroughObserver(
  platform: Platform,
  { identity, presence, sessions, authEvents, expiry, naming, unexplainedWrites }: Users,
  { classifier, ruleFor, whyLeftAlone, authRequests }: Sorters,
  { responder, invalidation, writeThrough, followUps, writeTimes }: Keepers,
): PassThroughObserver {
  /** By method and URL, how many reports are to be passed over. */
  const expected = new Lru<string, number>();

  async function whoMade(request: Request, { origin }: URL, tab: string): Promise<User> {
    const user = await identity.identify(request);
    // A client refreshes its JWT with a request that carries only its key or its refresh token.
    const isRefresh =
      user.kind === 'token' && presence.newest.token.get(origin)?.user.kind === 'jwt';
    if (!isRefresh) presence.see(request, origin, user, tab);
    return user;
  }

  /** Stores the reply that the page got. If it could not copy that, only a configuration has it fetched again. */
  async function storeRead({ request, reply, started }: Report, rule: Rule): Promise<void> {
    if (rule.options.strategy === 'network-only' || !(isWhole(reply) || rule.configured)) return;
    await responder.refresh(rule, request, {
      ...(isWhole(reply) ? { purpose: 'handover', startedAt: started } : { purpose: 'prime' }),
      async fetch(outgoing) {
        if (isWhole(reply) && outgoing.url === request.url) return asReported(reply);
        // Only a GET can safely be made a second time.
        if (!isRead(outgoing.method)) throw new TypeError('Not a read.');
        return fetch(outgoing);
      },
    });
  }

  async function showWrite(
    { request, body, reply, started, answered }: Report,
    rule: Rule,
    user: User,
  ): Promise<void> {
    // A reply that the user's own repository has not seen may be in another shape.
    const isUsable = reply && !rule.isUsersOwn;
    const write = {
      query: newQuery(platform, request, user, { purpose: 'app' }),
      sent: body,
      started,
      answered,
    };
    const answer = isUsable
      ? ({ response: asReported(reply), source: 'network' } as const)
      : undefined;
    if (answer) await rule.protocol?.().afterWrite(write.query, answer, started);
    await writeThrough.afterReply(write, answer);
    await rule.invalidate?.(user);
  }

  async function learnFrom(report: Report, rule: Rule): Promise<void> {
    const { request, url, body, reply, started } = report;
    const why = whyLeftAlone(request, url, rule);
    if (!reply && request.method === 'GET' && (why === 'other-origin' || why === 'uncached'))
      platform.hint(
        `${why} ${url.origin}`,
        howToKeep(url, why === 'uncached' ? 'is asked for with no-store' : 'is on another origin'),
      );
    if (why && why !== 'write') return;
    const user = await whoMade(request, url, report.tab);
    const isPostRead =
      request.method === 'POST' &&
      body &&
      isWhole(reply) &&
      (await rule.kindOfPost?.(request)) === 'read';
    if (request.method === 'GET' || isPostRead)
      await storeRead(report, rule).catch(platform.tolerate('first-visit'));
    else if (!isRead(request.method)) await showWrite(report, rule, user);
    if (reply) await expiry.observe(request, responseOf(reply), started);
    if (reply) followUps.afterAppRequest(user, url.origin).catch(platform.tolerate('background'));
  }

  /** Resolves to whether it was a sign-in or a sign-out, or an earlier user's. */
  async function isPastSession({
    request,
    url,
    reply,
    started,
    answered,
    tab,
  }: Report): Promise<boolean> {
    const response = reply && responseOf(reply);
    await authRequests.reported(url.href, response);
    const authEvent =
      (response && clearsSiteData(response) ? 'out' : classifier.authEventFor(request, url)) ??
      (await authRequests.kindInBody(request, url));
    const isPast = (await sessions.isLoaded()) && started < sessions.current()!.since;
    if (authEvent && (authEvent === 'out' || !isPast))
      await authEvents.conclude(authEvent, request, response, {
        at: answered,
        unsureSince: started,
        tab,
      });
    return isPast || !!authEvent;
  }

  async function reported(
    event: ExtendableMessageEvent,
    { url: href, body, ...init }: SentRequest,
    age: number,
    reply?: SentResponse,
    isUnattended?: boolean,
  ): Promise<void> {
    writeTimes.ended(`${init.method} ${href}`);
    const isTaken = !!reply && reply.status < 400;
    await unexplainedWrites.ended(init.method, href, { isTaken, isUnattended });
    const count = expected.peek(init.method + href);
    if (count) expected.set(init.method + href, count - 1, 0);
    // Larder's own answer, perhaps given before a restart, is no word from the server.
    if (new Headers(reply?.headers).has(SOURCE)) return;
    const url = new URL(href);
    const isWrite = !isRead(init.method);
    const request = new Request(url, { ...init, body: isWrite ? body : undefined });
    const started = platform.stamp() - age;
    const report = {
      request,
      url,
      body,
      reply,
      started,
      answered: started + (reply?.took ?? 0),
      tab: tabOf(event),
    };
    const rule = ruleFor(request, url);
    if (
      isWrite &&
      reply &&
      classifier.mayBeAuthEvent(request, url) &&
      !classifier.authEventFor(request, url)
    )
      platform.keepAlive(event, naming.recheck({ url, started, body, mayBeRead: rule.postReads }));
    if (count) return;
    if (await isPastSession(report)) platform.keepAlive(event, followUps.afterAuthEvent());
    else if (!classifier.isBypassed(url, request)) await learnFrom(report, rule);
  }

  return {
    reported,
    except({ method, url, mode }) {
      // No page reports a form's post.
      if (isRead(method) || mode === 'navigate') return;
      expected.set(method + url, (expected.get(method + url) ?? 0) + 1, 0);
      expected.trim(MAX_ANSWERED, 0);
    },
    unexplainedStarted(event, url) {
      const { request } = event;
      if (request.mode === 'navigate') writeTimes.started(`${request.method} ${request.url}`);
      if (!request.keepalive) platform.keepAlive(event, authEvents.seeWrite(request, url));
      // A beacon signs nobody in, and no page reports its end.
      const maySignIn =
        !request.keepalive &&
        classifier.mayBeAuthEvent(request, url) &&
        identity.restsOnCookie(request);
      const concluded = maySignIn && unexplainedWrites.started(request);
      if (concluded) platform.keepAlive(event, concluded);
    },
    async writeStarted({ request, clientId }, url, rule) {
      if (!request.keepalive) writeTimes.started(`${request.method} ${request.url}`);
      const user = await whoMade(request, url, clientId);
      await Promise.all([invalidation.around(url, user), rule.invalidate?.(user)]);
    },
  };
}
