/** One try at the network on behalf of a read that may be answered without it. */
import { isServerTrouble } from '../../../src/core/http/messages.js';
import type { Answer, Query } from '../repository.js';
import type { Sources } from './strategy.js';

/** How long a request that nobody waits for may still update the store. */
const LINGER_MS = 30_000;
/** Hung probes must not use up the six connections that HTTP/1.1 allows an origin. */
const MAX_PROBES = 3;

export interface Attempt {
  started: number;
  /** The reply, as soon as its headers are in. */
  answer: Promise<Answer | undefined>;
  /** The reply once its body is in too; `undefined` if it failed or the server is in trouble. */
  whole: Promise<Answer | undefined>;
  /** Set once `whole` has failed: by the network, or by the server's status. */
  failure?: 'offline' | 'server-error';
  /** The page has its answer: go on in the background, for a while. */
  detach(): void;
}

export function attempt({ network, health, bodies }: Sources, query: Query): Attempt {
  const { probes } = health;
  const { origin } = query.url;
  const controller = new AbortController();
  const abort = () => controller.abort();
  const { signal = query.request.signal } = query;
  const started = Date.now();
  signal.addEventListener('abort', abort);
  if (signal.aborted) abort();
  const answer = network.read({ ...query, signal: controller.signal });
  const whole = answer
    .then(async (reply) => {
      if (reply) await bodies.readings.get(reply.response);
      health.finished(origin, Date.now() - started);
      if (reply && !isServerTrouble(reply.response.status)) return reply;
      return void (tried.failure = 'server-error');
    })
    .catch(() => void (tried.failure = 'offline'));
  const isProbe = health.isSuspect(origin);
  const tried: Attempt = {
    started,
    answer,
    whole,
    detach() {
      signal.removeEventListener('abort', abort);
      const timer = setTimeout(abort, LINGER_MS);
      if (isProbe && probes.add(controller).size > MAX_PROBES) [...probes][0]!.abort();
      query.waitUntil(whole.then(() => (clearTimeout(timer), probes.delete(controller))));
    },
  };
  return tried;
}
