/** `larder-sw/tanstack-query` */
import type { Larder } from '../api.js';
import { larderOf, onChanges, trackSources } from './sources.js';

/** As much of a `QueryClient` as this uses. */
interface QueryClient {
  getQueryCache(): {
    subscribe(
      listener: (event: { type: string; query: object; action?: { type: string } }) => void,
    ): () => void;
  };
  invalidateQueries(filters: { predicate(query: object): boolean }): Promise<unknown>;
}

/** Refreshes the queries whose answers have changed in Larder. Returns the function that stops. */
export function followLarder(client: QueryClient, given?: Larder): () => void {
  const larder = larderOf(given);
  if (!larder) return () => {};
  const sources = trackSources<object>(larder);
  const stops = [
    sources.stop,
    client.getQueryCache().subscribe(({ type, query, action }) => {
      if (type === 'removed') sources.forget(query);
      else if (action?.type === 'fetch') sources.started(query);
      else if (action?.type === 'success' || action?.type === 'error') sources.ended(query);
    }),
    onChanges(
      larder,
      ({ url }) => url,
      (urls) =>
        void client.invalidateQueries({ predicate: (query) => sources.mayRead(query, urls) }),
    ),
  ];
  return () => stops.forEach((stop) => stop());
}
