import { sharedClone } from './bodies.js';
import { contextOf, note } from '../query.js';
import type { RepositoryParts } from '../parts.js';
import type { Answer, Query, Repository } from '../repository.js';

interface Flight {
  answer: Promise<Answer | undefined>;
  controller: AbortController;
  callers: number;
  era: number;
}

const flightName = ({ key, request }: Query): string =>
  `${key} ${request.cache} ${request.redirect} ${request.credentials} ${JSON.stringify([...request.headers])}`;

/** Identical reads in flight share one read of `inner`. */
export function coalesced(
  { bodies, sharing }: Pick<RepositoryParts, 'bodies' | 'sharing'>,
  inner: Repository,
): Repository {
  const flights = new Map<string, Flight>();

  function flightFor(query: Query): Flight {
    const [name, era] = [flightName(query), sharing.era()];
    const underWay = flights.get(name);
    if (underWay?.era === era && !underWay.controller.signal.aborted) {
      note(query, 'shared');
      return underWay;
    }
    const controller = new AbortController();
    const answer = inner.read({ ...query, signal: controller.signal }).finally(() => {
      if (flights.get(name) === flight) flights.delete(name);
    });
    const flight: Flight = { answer, controller, callers: 0, era };
    flights.set(name, flight);
    return flight;
  }

  async function read(query: Query): Promise<Answer | undefined> {
    if (contextOf(query).purpose === 'handover') return inner.read(query);
    const flight = flightFor(query);
    const isFirst = ++flight.callers === 1;
    query.signal?.addEventListener('abort', () => --flight.callers || flight.controller.abort());
    const answer = await flight.answer;
    // Callers resume one after another before any of them reads, so each can still clone.
    return isFirst || !answer
      ? answer
      : { ...answer, response: sharedClone(bodies, answer.response) };
  }
  return { ...inner, read };
}
