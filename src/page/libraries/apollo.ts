/** `larder-sw/apollo` */
import { field, skimJson } from '../../core/json.js';
import type { Larder } from '../api.js';
import { larderOf, onChanges } from './sources.js';

/** As much of an `ApolloClient` as this uses. */
interface ApolloClient {
  refetchQueries(options: {
    include: 'active';
    onQueryUpdated(query: { queryName?: string }): boolean;
  }): Promise<unknown>;
}

/** `undefined` stands for an operation with no name. Nothing for a request that is not GraphQL. */
function operationsIn({ url, body }: { url: string; body?: string }): unknown[] {
  const calls = body ? [skimJson(body)].flat() : [Object.fromEntries(new URL(url).searchParams)];
  return calls
    .filter((call) => field(call, 'query') ?? field(call, 'extensions'))
    .map((call) => field(call, 'operationName') ?? undefined);
}

/** Refetches the active queries whose answers have changed in Larder. Returns the function that stops. */
export function followLarder(client: ApolloClient, given?: Larder): () => void {
  const larder = larderOf(given);
  if (!larder) return () => {};
  return onChanges(larder, operationsIn, (changes) => {
    const names = changes.flat();
    const onQueryUpdated = ({ queryName }: { queryName?: string }) => names.includes(queryName);
    // Each query reports its own failure.
    if (names.length) client.refetchQueries({ include: 'active', onQueryUpdated }).catch(() => {});
  });
}
