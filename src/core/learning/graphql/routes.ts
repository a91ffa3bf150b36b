/** Finds the GraphQL endpoints in a visit, and writes the route for one. */
import { createOperationReader } from '../../../backends/graphql/document.js';
import { hasErrors } from '../../protocols/graphql-skim.js';
import { field, isRow, type Json } from '../../json.js';
import { isUrlPattern } from '../../http/patterns.js';
import { callInUrl } from '../../protocols/graphql/addresses.js';
import { documentIn, isGraphqlCall } from '../../protocols/graphql/requests.js';
import { signInPath } from '../../users/sign-paths.js';
import { groupedBy } from '../groups.js';
import { NOTES, type Commented } from '../source.js';
import { addressOf, type RecordedExchange, type Visit } from '../visit.js';
import { draftOf } from './drafts.js';
import { isRecordType, type SchemaOutline } from './outline.js';
import { outlineOfCalls } from './recorded.js';

const REVIEW =
  'mutations is a draft, made from names. Remove those that must not wait, such as a payment, and check each result and each list.';
const TO_QUEUE = 'To queue its mutations, run learn with --queue, which drafts their results.';
const NAMELESS =
  'Some objects have an id and no __typename, so they are no records. If no two have the same id, as with Relay, write normalize: { globalIds: true }.';
const PERSISTED =
  'Some operations are persisted. Unless they are automatic, give their manifest in persisted.';

const callsIn = ({ url, sent }: RecordedExchange): Json[] => [sent ?? callInUrl(url)].flat();

/** It asks in GraphQL, and is answered in it. */
export const isGraphql = (exchange: RecordedExchange): boolean =>
  callsIn(exchange).some(isGraphqlCall) &&
  [exchange.body].flat().some((reply) => isRow(reply) && 'data' in reply);

const isAboutSession = (name: string) =>
  !!signInPath(`/${name}`, 'POST') || /token|password|session/i.test(name);

const unlessEmpty = <T extends object>(map: T) => (Object.keys(map).length ? map : undefined);

export function routeFor(match: string, outline: SchemaOutline, queues: boolean): Commented {
  const { lookups, possibleTypes, globalIds, types } = outline;
  const names = [...outline.mutations.keys()].filter((name) => !isAboutSession(name));
  const drafts = names.map((name) => [name, draftOf(outline, name, outline.mutations.get(name)!)]);
  const hasRecords = [...types.keys()].some((type) => isRecordType(outline, type));
  const options = {
    lookups: unlessEmpty(lookups),
    possibleTypes: unlessEmpty(possibleTypes),
    globalIds,
  };
  const isNameless = [...types].some(([type, fields]) => type.startsWith('?') && fields.has('id'));
  return {
    match,
    protocol: 'graphql',
    normalize: hasRecords ? !Object.values(options).some(Boolean) || options : undefined,
    ...(queues && names.length && { writes: 'queue', mutations: Object.fromEntries(drafts) }),
    [NOTES]: [
      ...(names.length ? [queues ? REVIEW : TO_QUEUE] : []),
      ...(isNameless ? [NAMELESS] : []),
    ],
  };
}

export function graphqlRoutes(
  visit: Visit,
  patternOf: (url: URL) => string,
  queues: boolean,
): Commented[] {
  const read = createOperationReader();
  const endpoints = groupedBy(visit.exchanges.filter(isGraphql), ({ url }) =>
    addressOf(visit, patternOf(url)),
  );

  const answeredIn = (exchange: RecordedExchange) =>
    callsIn(exchange).flatMap((call, i) => {
      const [operation, reply] = [read(documentIn(call) ?? '', call), [exchange.body].flat()[i]];
      const data = field(reply, 'data');
      return operation && isRow(data) && !hasErrors(reply) ? [{ operation, data }] : [];
    });

  return [...endpoints]
    .filter(([match]) => isUrlPattern(match))
    .map(([match, exchanges]) => {
      const route = routeFor(match, outlineOfCalls(exchanges.flatMap(answeredIn)), queues);
      const notes = route[NOTES]!;
      if (!exchanges.flatMap(callsIn).every(documentIn)) notes.push(PERSISTED);
      if (exchanges.some(({ headers }) => /no-store/i.test(headers['cache-control'] ?? '')))
        notes.push(
          'Its replies say no-store, so none is kept. If they may be, add ignoreNoStore: true.',
        );
      return route;
    });
}
