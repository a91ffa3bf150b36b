/** The strategies that look in the store first. */
import { LATE, within } from '../../../src/core/clock.js';
import { note } from '../query.js';
import type { Answer, Query } from '../repository.js';
import { attempt } from './attempt.js';
import { networkFirst } from './network-first.js';
import type { Sources, Strategy } from './strategy.js';

/** Storage that is slower than this is passed over, and asked again only if the network fails. */
const STORAGE_MS = 1000;

export async function promptly(query: Query, { local }: Sources): Promise<Answer | undefined> {
  const answer = await within(local(query), STORAGE_MS);
  return answer === LATE ? undefined : answer;
}

export const cacheFirst: Strategy = async (query, sources) => {
  const stored = await promptly(query, sources);
  if (!stored || !sources.isFresh(stored)) return networkFirst(query, sources);
  note(query, 'fresh');
  return stored;
};

export const staleWhileRevalidate: Strategy = async (query, sources) => {
  const stored = await promptly(query, sources);
  // An invalidated entry is known to be outdated, not merely old.
  if (!stored || stored.stale) return networkFirst(query, sources);
  const fresh = sources.isFresh(stored);
  if (!fresh) attempt(sources, query).detach();
  note(query, fresh ? 'fresh' : 'revalidating');
  return stored;
};

export const race: Strategy = async (query, sources) => {
  const tried = attempt(sources, query);
  const local = sources.local(query);
  const first = await Promise.race([local, tried.whole.then((answer) => answer ?? local)]);
  if (first && first === (await Promise.race([local, undefined])) && !first.stale) {
    tried.detach();
    note(query, 'raced');
    return first;
  }
  return networkFirst(query, sources, tried);
};

export const cacheOnly: Strategy = async (query, { local }) => {
  const stored = await local(query);
  note(query, stored ? 'fresh' : 'miss');
  return stored;
};
