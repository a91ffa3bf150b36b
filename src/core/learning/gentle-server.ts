/** Asks gently: only GETs, a few at a time, and not too many. */
import { sleep } from '../clock.js';
import { larderError } from '../errors.js';
import { retryAfterMs } from '../http/messages.js';
import { parseJson } from '../json.js';
import type { Ask, ServerReply } from './dialects/trial.js';

export const MAX_REQUESTS = 4000;
const AT_ONCE = 3;
const REQUEST_MS = 30_000;
const LONGEST_PAUSE_MS = 120_000;
const TRIES = 4;

export interface GentleServer {
  /** Makes an `Ask` that repeats no request. */
  newAsk(): Ask;
  requests(): number;
}

/** A `fetch` that adds the credentials. */
export type Send = (
  url: URL,
  init: { headers: Record<string, string>; redirect: 'manual'; signal: AbortSignal },
) => Promise<Response>;

export function gentleServer(send: Send): GentleServer {
  const lanes: Promise<unknown>[] = Array.from({ length: AT_ONCE }, async () => {});
  let [count, turn, pausedUntil] = [0, 0, 0];

  const ask: Ask = async (url, headers = {}) => {
    for (let tries = 1; count < MAX_REQUESTS; tries++) {
      while (pausedUntil > Date.now()) await sleep(pausedUntil - Date.now());
      count++;
      // A redirect could take the credentials to another origin.
      const signal = AbortSignal.timeout(REQUEST_MS);
      const response = await send(url, { headers, redirect: 'manual', signal });
      const reply = {
        status: response.status,
        headers: Object.fromEntries(response.headers),
        body: parseJson(await response.text()) ?? null,
      };
      const asksForPause =
        reply.status === 429 || (reply.status === 503 && response.headers.has('retry-after'));
      if (!asksForPause || tries === TRIES) return reply;
      const until = Date.now() + (retryAfterMs(response.headers) || 1000 * tries);
      if (until > Date.now() + LONGEST_PAUSE_MS)
        throw larderError(
          'bad-argument',
          `${url.origin} asks for no requests until ${new Date(until).toISOString()}. Try again then.`,
        );
      pausedUntil = Math.max(pausedUntil, until);
    }
    return undefined;
  };

  const inTurn: Ask = (...request) => {
    const lane = turn++ % AT_ONCE;
    const reply = lanes[lane]!.then(() => ask(...request));
    lanes[lane] = reply;
    return reply;
  };

  function newAsk(): Ask {
    const replies = new Map<string, Promise<ServerReply | undefined>>();
    return (url, headers = {}) => {
      const name = JSON.stringify([url, headers]);
      return replies.get(name) ?? replies.set(name, inTurn(url, headers)).get(name)!;
    };
  }

  return { newAsk, requests: () => count };
}
