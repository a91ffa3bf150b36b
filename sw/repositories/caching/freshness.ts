/** Which stored answers may be used, and which need no request. */
import { LATE, within } from '../../../src/core/clock.js';
import { milliseconds } from '../../../src/core/config/duration.js';
import { contextOf, note } from '../query.js';
import type { CacheOptions } from '../options.js';
import type { Answer, Query } from '../repository.js';
import { probeFor } from '../strategies/network-first.js';
import type { Sources } from '../strategies/strategy.js';

const ageOf = ({ time = Date.now() }: Answer) => Math.max(0, Date.now() - time);

const waitingFor =
  (timeout: number): Sources['wait'] =>
  async ({ url }, { health }, { started, whole }) => {
    const outcome = await within(whole, started + timeout - Date.now());
    if (outcome === LATE) void health.isUnreachable(probeFor(url));
    return outcome;
  };

export function withFreshness(sources: Sources, options: CacheOptions): Sources {
  const maxAge =
    milliseconds(options.maxAge) ?? (options.strategy?.startsWith('cache') ? Infinity : 0);
  const timeout = milliseconds(options.timeout);
  const oldest = maxAge + (milliseconds(options.maxStale) ?? Infinity);

  async function usable(query: Query): Promise<Answer | undefined> {
    const answer = await sources.local(query);
    if (answer && ageOf(answer) > oldest) return void note(query, 'too-old');
    const { hooks } = contextOf(query);
    if (!hooks?.willUse) return answer;
    const response = await hooks.willUse(answer?.response);
    return response && { source: 'cache', ...answer, response };
  }

  return {
    ...sources,
    local: usable,
    timeout,
    wait: timeout === undefined ? undefined : waitingFor(timeout),
    isFresh: (answer) => !answer.stale && ageOf(answer) < maxAge,
  };
}
