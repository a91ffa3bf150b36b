import type { Entry, Store } from '../../storage/entries/store.js';
import { keyOf } from '../query.js';
import type { RepositoryParts } from '../parts.js';
import { readOnly, type Answer, type Query, type Repository } from '../repository.js';
import { madeAnswer } from '../responses.js';

export function answerFrom(entry: Entry, { url }: Query): Answer {
  const answer = madeAnswer(entry, url, 'cache', entry.time);
  answer.stale = entry.stale;
  answer.took = entry.took;
  answer.call = entry.call;
  answer.finalUrl = entry.finalUrl;
  return answer;
}

export function stored({ storage }: Pick<RepositoryParts, 'storage'>, store?: Store): Repository {
  return {
    async read(query) {
      const entry = await storage.cacheOf(store).get(keyOf(query), query.request);
      return entry && answerFrom(entry, query);
    },
    write: readOnly,
  };
}
