/** The requests of one download: as its user, a few at a time, and no sooner than the server allows. */
import { backoff, sleep, valueOf } from '../../../src/core/clock.js';
import { isGatewayError, retryAfterMs } from '../../../src/core/http/messages.js';
import type { SentResponse, Why } from '../../../src/core/worker-messages.js';
import type { Files } from '../../files/files.js';
import { withStallLimit } from '../../repositories/network/stalls.js';
import { headersFor } from '../../resources/priming/fresh-loading.js';
import { isSamePerson, isSameUser, type User } from '../../storage/user.js';
import { credentialsOf } from '../../users/acting.js';
import { requestWith } from '../../users/presence.js';
import { Miss, type PinParts } from './parts.js';
import type { OwnedPin } from './stored-pin.js';
import { hasRoomFor } from './room.js';

const MAX_IN_FLIGHT = 4;
/** How often one request is put off by a 429, or fails while others get through. */
const MAX_PAUSES = 6;
const MAX_FAILURES = 2;

export interface Loaded extends SentResponse {
  body: ArrayBuffer;
  user: User;
  /** When its request started. */
  time: number;
}

interface ReadOptions {
  /** The reply is stored for the pin. */
  keeps?: boolean;
  method?: 'HEAD' | 'POST';
  json?: string;
}

/** Each rejects with a `Miss`, or when the download is cancelled. */
export interface PinRequests {
  read(url: URL, options?: ReadOptions): Promise<Loaded>;
  /** Resolves to its size. */
  file(url: URL, revalidates: boolean): Promise<number>;
  /** The pin's user as they are known now, if they are still there. */
  userAt(url: URL): Promise<User>;
  needRoom(bytes: number): Promise<void>;
}

/** An outcome that asks for another try: after this pause, or after a usual one. */
class Again {
  constructor(
    readonly miss: Miss,
    readonly isPause: boolean,
    readonly ms?: number,
  ) {}
}

export function createPinRequests(
  parts: PinParts,
  { user: owner, pin }: OwnedPin,
  signal: AbortSignal,
): PinRequests {
  const {
    platform,
    bodies,
    health,
    sessions,
    identity,
    presence,
    responder,
    catalog,
    files,
    ruleFor,
    mayFetch,
  } = parts;
  const waiting: (() => void)[] = [];
  let inFlight = 0;
  let pausedUntil = 0;
  /** Once the network or the room has run out, the rest is not asked for. */
  let end: Miss | undefined;

  async function requestFor(
    url: URL,
    init?: RequestInit,
  ): Promise<{ request: Request; user: User }> {
    const own = credentialsOf(parts, owner, pin.origin);
    if (!own) throw (end = new Miss('signed-out'));
    const known =
      url.origin === pin.origin
        ? own
        : (presence.tokensAt(url.origin).find(({ user }) => isSamePerson(user, owner)) ??
          presence.newest.cookie.get(url.origin));
    const request = requestWith(known, url, { ...init, signal });
    const user = await identity.identify(request);
    if (known === own && !isSameUser(user, sessions.ownerOf(owner)))
      throw (end = new Miss('signed-out'));
    return { request, user };
  }

  async function inTurn<T>(attempt: () => Promise<T | Again>): Promise<T> {
    if (++inFlight > MAX_IN_FLIGHT) await new Promise<void>((resolve) => waiting.push(resolve));
    try {
      for (let tries = 1; ; tries++) {
        while (performance.now() < pausedUntil && !signal.aborted)
          await sleep(Math.min(pausedUntil - performance.now(), 500));
        signal.throwIfAborted();
        if (end) throw end;
        const outcome = await attempt();
        if (!(outcome instanceof Again)) return outcome;
        signal.throwIfAborted();
        if (tries >= (outcome.isPause ? MAX_PAUSES : MAX_FAILURES)) throw outcome.miss;
        if (outcome.isPause)
          pausedUntil = Math.max(
            pausedUntil,
            performance.now() + (outcome.ms || backoff(tries, 1000, 30_000)),
          );
      }
    } finally {
      inFlight--;
      waiting.shift()?.();
    }
  }

  /** One URL may fail by itself, so the rest are given up only if its server answers nothing. */
  async function afterFailure(url: URL): Promise<Again> {
    signal.throwIfAborted();
    if (await health.isUnreachable(new URL('/larder-probe', url))) end = new Miss('offline');
    return new Again(new Miss('offline'), false);
  }

  function afterRefusal(status: number, pause?: number): Again {
    if (status === 429 || (status === 503 && pause))
      return new Again(new Miss('refused'), true, pause);
    if (isGatewayError(status)) return new Again(new Miss('offline'), false);
    throw new Miss(status === 401 ? 'signed-out' : 'refused', { status });
  }

  async function read(url: URL, { keeps, method, json }: ReadOptions): Promise<Loaded | Again> {
    // The browser then asks with the validators of its own copy.
    const { request, user } = await requestFor(url, { method, body: json, cache: 'no-cache' });
    if (json) request.headers.set('content-type', 'application/json');
    const resource = catalog.locate(url)?.resource;
    for (const header of resource ? headersFor(catalog, resource) : [])
      request.headers.set(...header);
    if (resource?.engine) request.headers.delete('accept');
    // Without its own count, a HEAD would give none.
    if (resource?.engine && method) request.headers.set('prefer', 'count=exact');
    if (!mayFetch(request, url)) throw new Miss('no-route');
    const rule = ruleFor(request, url);
    const [time, notes] = [platform.stamp(), [] as Why[]];
    const answer = await valueOf(
      responder.refresh(keeps ? rule : { repository: rule.source }, request, {
        purpose: 'pin',
        pin: pin.id,
        signal,
        fetch: withStallLimit,
        note: (why) => notes.push(why),
      }),
    );
    if (!answer || answer.response.type === 'error') return afterFailure(url);
    const { status, ok, headers } = answer.response;
    if (!ok) return afterRefusal(status, retryAfterMs(headers));
    const body = await bodies.read(answer.response).catch(() => null);
    if (body === null) return afterFailure(url);
    if (!body || (keeps && !notes.includes('stored') && !notes.includes('shared'))) {
      if (body) await needRoom(body.byteLength);
      throw new Miss('not-stored', { isFile: notes.includes('not-json') });
    }
    return { status, headers: [...headers], body, user, time };
  }

  async function file(url: URL, revalidates: boolean): Promise<number | Again> {
    const { request } = await requestFor(url);
    request.headers.delete('accept');
    const outcome: Awaited<ReturnType<Files['load']>> = await files.load(
      request,
      sessions.ownerOf(owner),
      { pin: pin.id, revalidates },
    );
    if ('bytes' in outcome) return outcome.bytes;
    if (outcome.miss === 'offline') return afterFailure(url);
    if (outcome.status && outcome.miss === 'refused')
      return afterRefusal(outcome.status, outcome.retryAfter);
    const miss = new Miss(outcome.miss);
    throw outcome.miss === 'no-room' ? (end = miss) : miss;
  }

  async function needRoom(bytes: number): Promise<void> {
    if (!(await hasRoomFor(bytes))) throw (end = new Miss('no-room'));
  }

  return {
    needRoom,
    read: (url, options = {}) => inTurn(() => read(url, options)),
    file: (url, revalidates) => inTurn(() => file(url, revalidates)),
    userAt: async (url) => (await requestFor(url)).user,
  };
}
