/** With `instant`, the default strategy: the stored answer at once, where that is safe, and a check behind it. */
import { Lru } from '../../../src/core/lru.js';
import { expiryOf, hasExpired } from '../../../src/core/users/tokens.js';
import { mayTurnAway } from '../../../src/core/users/refusals.js';
import type { RepositoryParts } from '../parts.js';
import { note } from '../query.js';
import type { Answer, Query } from '../repository.js';
import { attempt, type Attempt } from './attempt.js';
import { promptly } from './local-first.js';
import { networkFirst } from './network-first.js';
import type { Sources, Strategy } from './strategy.js';

const MAX_CHECKS = 200;
const AT_ONCE_MS = 200;
/** Two parts of a screen may ask for the same. Only a loop asks this often, each time at once. */
const LOOP_ROUNDS = 3;
/** A reply that took this long may have been held for a message. */
const HELD_MS = 1500;

/** A check that is under way. */
interface Check {
  tried: Attempt;
  answeredAt: number;
  rounds: number;
  isTaken?: boolean;
}

export function createInstant({ writeTimes }: Pick<RepositoryParts, 'writeTimes'>): Strategy {
  const checks = new Lru<string, Check>();
  /** The keys of the reads that have been seen to loop. */
  const loops = new Set<string>();

  function isSafe({ request, resource }: Query, { stale, time = 0 }: Answer): boolean {
    // The app needs the server's refusal, to get a new token by.
    const isExpired = hasExpired(
      expiryOf([request.headers.get('authorization') ?? '']),
      Date.now(),
    );
    return !stale && !isExpired && time > writeTimes.lastOutside(resource?.name);
  }

  function check(query: Query, sources: Sources): void {
    const tried = attempt(sources, query);
    const own = { tried, answeredAt: Date.now(), rounds: 0 };
    checks.set(query.key, own, 0);
    checks.trim(MAX_CHECKS, 0);
    tried.detach();
    void tried.whole.then((answer) => {
      if (checks.peek(query.key) === own) checks.delete(query.key);
      // The session may have ended, so each read asks the server once.
      const response = answer?.response;
      if (response && (response.type === 'error' || mayTurnAway(query.request, response)))
        writeTimes.outdateAll();
    });
  }

  /** A long poll asks again as soon as it is answered, and must get the message that the check brings. */
  function isLoop(underWay: Check, { took = 0 }: Answer): boolean {
    const isAtOnce = Date.now() - underWay.answeredAt < AT_ONCE_MS;
    underWay.rounds = isAtOnce ? underWay.rounds + 1 : 0;
    underWay.answeredAt = Date.now();
    return underWay.rounds >= (took > HELD_MS ? 1 : LOOP_ROUNDS);
  }

  /** It stays one for as long as it goes on asking at once. */
  async function looping(
    query: Query,
    sources: Sources,
    tried?: Attempt,
  ): Promise<Answer | undefined> {
    const { key } = query;
    loops.delete(key);
    const answer = await networkFirst(query, sources, tried);
    loops.add(key);
    setTimeout(() => loops.delete(key), AT_ONCE_MS);
    return answer;
  }

  return async (query, sources) => {
    if (loops.has(query.key)) return looping(query, sources);
    const stored = await promptly(query, sources);
    if (!stored || !isSafe(query, stored)) return networkFirst(query, sources);
    const underWay = checks.peek(query.key);
    if (underWay && isLoop(underWay, stored) && !underWay.isTaken) {
      underWay.isTaken = true;
      return looping(query, sources, underWay.tried);
    }
    const isFresh = sources.isFresh(stored);
    if (!underWay && !isFresh) check(query, sources);
    note(query, isFresh ? 'fresh' : 'revalidating');
    return stored;
  };
}
