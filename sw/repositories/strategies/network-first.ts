import { LATE, nothing, valueOf, within } from '../../../src/core/clock.js';
import { isServerTrouble } from '../../../src/core/http/messages.js';
import { note } from '../query.js';
import type { Answer, Query } from '../repository.js';
import { attempt, type Attempt } from './attempt.js';
import { DEADLINE_MS, SILENCE_MS, type NetworkOutcome, type Sources } from './strategy.js';

const LONGEST_SILENCE_MS = 30_000;
/** A reply within this time never touches the store's read path. */
const QUICK_MS = 100;

/** It names nothing, but lies in the request's top folder, so that a proxy gives it to the same server. */
export const probeFor = (url: URL): URL =>
  new URL(`${/^\/([^/]+\/)?/.exec(url.pathname)![0]}larder-probe`, url);

/** The reply as soon as its headers are in, so that its body streams. A failure shows in `tried`. */
async function streaming(tried: Attempt): Promise<Answer | undefined> {
  const answer = await valueOf(tried.answer);
  return answer && !isServerTrouble(answer.response.status) && !tried.failure ? answer : undefined;
}

/** Waits for as long as the origin answers others. */
function whileOriginAnswers(
  { url }: Query,
  { health }: Sources,
  tried: Attempt,
  { took = 0 }: Answer,
): Promise<NetworkOutcome> {
  // Half as long again as it took last time, so that a slow endpoint costs no probe.
  const silence = Math.min(Math.max(SILENCE_MS, took * 1.5), LONGEST_SILENCE_MS);
  const reply = streaming(tried).then(async (answer) => {
    const whole = await within(tried.whole, silence);
    // A body that goes on, from a server that is there, may never end.
    return whole === LATE && !(await health.isUnreachable(probeFor(url))) ? answer : whole;
  });
  return health.unlessDown(reply, probeFor(url), silence);
}

/** The network's answer; the stored one if the network fails or has gone silent. */
export async function networkFirst(
  query: Query,
  sources: Sources,
  tried: Attempt = attempt(sources, query),
): Promise<Answer | undefined> {
  const { local, timeout, health, sharing } = sources;
  let outcome = await within(tried.whole, Math.min(QUICK_MS, timeout ?? QUICK_MS));
  if (outcome === LATE) {
    const stored = await Promise.race([local(query), tried.whole.then(nothing)]);
    // With nothing to fall back on, wait as the browser would.
    if (!stored) outcome = await streaming(tried);
    else if (!health.isSuspect(query.url.origin))
      outcome = await (sources.wait ?? whileOriginAnswers)(query, sources, tried, stored);
  }
  if (outcome && outcome !== LATE) return outcome;
  // An error that outlasted a probe is this URL's own, such as a gateway's end to a long poll.
  const isOwnError = tried.failure === 'server-error' && Date.now() - tried.started > DEADLINE_MS;
  // Read again: a write or a sign-out may have come during the wait.
  const stored = !isOwnError && (await local(query));
  note(query, tried.failure ?? 'timeout');
  if (!stored) {
    note(query, 'miss');
    return tried.answer;
  }
  if (outcome === LATE) {
    sharing.stop();
    tried.detach();
  }
  return stored;
}
