/** Finds the GraphQL endpoints in a visit. */
import { isGraphqlCall } from '../protocols/graphql/requests.js';
import { skimming } from '../protocols/graphql/skimming.js';
import { isRow, type Json } from '../json.js';
import { isUrlPattern } from '../patterns.js';
import { groupedBy } from './groups.js';
import { NOTES, type Commented } from './source.js';
import { addressOf, type Exchange, type Visit } from './visit.js';

const callsIn = ({ url, sent }: Exchange): Json[] =>
  [sent ?? Object.fromEntries(url.searchParams)].flat();

/** It asks in GraphQL, and is answered in it. */
export const isGraphql = (exchange: Exchange): boolean =>
  callsIn(exchange).some(isGraphqlCall) &&
  [exchange.body].flat().some((reply) => isRow(reply) && 'data' in reply);

export function graphqlRoutes(
  visit: Visit,
  patternOf: (url: URL) => string,
  queues: boolean,
): Commented[] {
  const endpoints = groupedBy(visit.exchanges.filter(isGraphql), ({ url }) =>
    addressOf(visit, patternOf(url)),
  );
  return [...endpoints]
    .filter(([match]) => isUrlPattern(match))
    .map(([match, exchanges]) => {
      const mutates = exchanges
        .flatMap(callsIn)
        .some((call) => skimming.operationOf(call)?.kind === 'mutation');
      const note =
        'To queue its mutations, add writes and name them in mutations: see docs/graphql.md.';
      return { match, protocol: 'graphql', [NOTES]: mutates || queues ? [note] : [] };
    });
}
