/** Puts together what `normalize` adds to a route in GraphQL. */
import type { ReadOperation } from '../../../src/backends/graphql/document.js';
import { declaredEffect } from '../../../src/backends/graphql/effects.js';
import { mergedParts } from '../../../src/backends/graphql/incremental.js';
import { observe } from '../../../src/backends/graphql/observing.js';
import { field, isRow, parseJson, printJson } from '../../../src/core/json.js';
import type { GraphqlCall } from '../../../src/core/protocols/graphql/index.js';
import { documentIn } from '../../../src/core/protocols/graphql/requests.js';
import type { Calls, Sent } from '../../../src/core/protocols/protocol.js';
import type { CallReader } from '../../repositories/caching/call-by-call.js';
import { sentIn } from '../../repositories/caching/post-kinds.js';
import type { Repository } from '../../repositories/repository.js';
import type { RouteConfig } from '../options.js';
import { createConfirming } from './confirmed-mutations.js';
import { createEndpoints } from './endpoints.js';
import { normalizedReads } from './normalized-reads.js';
import type { ProtocolParts, RouteProtocol } from './route-protocol.js';
import { knownIn } from '../../../src/backends/graphql/known.js';
import { userOf } from '../../repositories/query.js';

export interface Normalizing extends Pick<RouteProtocol, 'afterWrite' | 'showing' | 'knownTo'> {
  reader: Omit<CallReader<GraphqlCall>, 'callsIn'>;
  /** The same network, whose mutations reads then show. */
  over(network: Repository): Repository;
}

const dataIn = (text: string) => field(parseJson(text) ?? mergedParts(text), 'data');

/** A reply is stored with its whole document, since a later manifest may lack that. */
const labelOf = ({ operation, given: { operationName, variables } }: GraphqlCall) =>
  operation?.isPlain
    ? printJson({ query: operation.document, operationName, variables })
    : undefined;

export function normalizing(
  parts: ProtocolParts,
  route: RouteConfig,
  readOperation: ReadOperation,
  callsIn: (sent: Sent) => Calls<GraphqlCall> | undefined,
): Normalizing {
  const options = typeof route.normalize === 'object' ? route.normalize : {};
  const endpoints = createEndpoints(parts, route, options, (graph, entry, origin) => {
    const call = parseJson(entry.call) ?? null;
    const operation = readOperation(documentIn(call) ?? '', call);
    const data = dataIn(new TextDecoder().decode(entry.body));
    if (operation && isRow(data)) observe(graph, operation.fields, data, origin);
  });
  const { confirming, lastConfirmedAt } = createConfirming(parts, route, options, endpoints);

  return {
    reader: { ...normalizedReads(parts, endpoints, { dataIn, lastConfirmedAt }), labelOf },
    showing: (declarations) => printJson(declarations.map((one) => declaredEffect(options, one))),
    async knownTo(query) {
      await parts.waitingCalls.load();
      const waiting = () => parts.waitingCalls.at(userOf(query), query.url);
      return endpoints.of(query).withRecords(endpoints.viewOf(query), waiting, knownIn);
    },
    over: (network) => ({
      read: (query) => network.read(query),
      async write(query) {
        const calls = callsIn(await sentIn(query.request));
        const send = () => network.write(query);
        return calls ? confirming(query, calls, send) : send();
      },
    }),
    async afterWrite(query, answer, started) {
      const calls = callsIn(await sentIn(query.request));
      if (calls) await confirming(query, calls, async () => answer, started);
    },
  };
}
