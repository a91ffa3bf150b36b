/** Answers the router's requests for payloads: from the network, or else from the store. */
import { ended, LATE } from '../../../src/core/clock.js';
import { isGatewayError, isHtmlType, typeOf } from '../../../src/core/http/messages.js';
import { SILENCE_MS } from '../../repositories/strategies/strategy.js';
import { isSameUser, type User } from '../../storage/user.js';
import type { ShellParts } from '../parts.js';
import type { Precache } from '../precache.js';
import { siteProbe } from '../serving.js';
import { createMisses, isAwaited } from './misses.js';
import type { PayloadStore } from './payload-store.js';
import type { Payload, Router } from './router.js';
import type { Refusals } from './refusals.js';

/** After one probe has failed, each click must not cost another wait. */
const SUSPECT_MS = 100;

export interface Payloads {
  respond(event: FetchEvent, url: URL, payload: Payload): Promise<Response>;
  /** Whether the router lacks a payload for this page, since nothing could answer it. Says so once. */
  wasMissed(page: URL): boolean;
}

interface Neighbours {
  router: Router;
  store: PayloadStore;
  precache: Precache;
  refusals: Refusals;
}

export function createPayloads(
  {
    platform,
    sessions,
    health,
    bodies,
    files,
  }: Pick<ShellParts, 'platform' | 'sessions' | 'health' | 'bodies' | 'files'>,
  { router, store, precache, refusals }: Neighbours,
): Payloads {
  const { keepAlive, tolerate } = platform;
  const misses = createMisses();

  async function keep(payload: Payload, reply: Response, user: User | undefined): Promise<void> {
    const isPayload = reply.status === 200 && router.payloadType.test(typeOf(reply));
    const body = isPayload ? await bodies.read(reply) : undefined;
    if (!user || !isSameUser(user, sessions.current()?.user)) return;
    const target = reply.redirected
      ? reply.url
      : body && router.redirectIn(reply.headers, new TextDecoder().decode(body));
    if (body && !target) await store.put(user, payload, reply, body);
    // A server may turn a prefetch away and still serve the page.
    else if (!payload.isPrefetch) await refusals.hear(payload.page, reply.status, target);
  }

  /** Without it the router would load the page, and one that refreshes as it starts would never stop. */
  async function fromPage({ page, isPrefetch }: Payload): Promise<Response | undefined> {
    if (isPrefetch || !router.payloadIn) return undefined;
    const html = (await files.match('pages', page)) ?? (await precache.match(page));
    return html && router.payloadIn(await html.text());
  }

  /** A prerendered page's payload may be a file of the build. */
  async function stored(url: URL, payload: Payload, user?: User): Promise<Response | undefined> {
    const kept = (user && (await store.get(user, payload))) ?? (await precache.match(url));
    return kept && !isHtmlType(typeOf(kept)) ? kept : fromPage(payload);
  }

  function found(payload: Payload, reply: Response): Response {
    misses.found(payload);
    return reply;
  }

  async function respond(event: FetchEvent, url: URL, payload: Payload): Promise<Response> {
    const started = Date.now();
    misses.asked(payload);
    const asker = sessions.isLoaded().then(() => sessions.current()?.user);
    const network = Promise.all([fetch(event.request), asker]).then(([reply, user]) => {
      if (isGatewayError(reply.status)) return reply;
      health.setOnline(true);
      health.finished(url.origin, Date.now() - started);
      keepAlive(event, keep(payload, reply, user).catch(tolerate('file-unsaved')));
      return reply;
    });
    keepAlive(event, ended(network));

    const wait = health.isSuspect(url.origin) ? SUSPECT_MS : SILENCE_MS;
    // Silence is no reason to probe while nobody waits.
    const outcome = isAwaited(payload) ? health.unlessDown(network, siteProbe(), wait) : network;
    const reply = await outcome.catch(() => void health.setOnline(false));
    const answered = reply === LATE ? undefined : reply;
    if (answered && !isGatewayError(answered.status)) return found(payload, answered);

    await asker;
    const copy = await stored(url, payload, sessions.current()?.user).catch(
      tolerate('file-unread'),
    );
    if (copy) return found(payload, copy);
    misses.missed(payload);
    return answered ?? Response.error();
  }

  return { respond, wasMissed: misses.take };
}
