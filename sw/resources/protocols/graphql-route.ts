/** A route in GraphQL. */
import { createOperationReader } from '../../../src/backends/graphql/document.js';
import { mergedParts } from '../../../src/backends/graphql/incremental.js';
import { printJson } from '../../../src/core/json.js';
import { graphqlWith, type GraphqlCall } from '../../../src/core/protocols/graphql/index.js';
import { protocolOf } from '../../../src/core/protocols/options.js';
import type { Calls, Sent } from '../../../src/core/protocols/protocol.js';
import { callByCall } from '../../repositories/caching/call-by-call.js';
import { sentIn } from '../../repositories/caching/post-kinds.js';
import type { Answer, Query } from '../../repositories/repository.js';
import { normalizing } from './normalizing.js';
import { createPersistedDocuments } from './persisted.js';
import type { MakeProtocol, RouteProtocol } from './route-protocol.js';

const UNKNOWN =
  'Larder cannot tell what a GraphQL request does, so it needs the network. If it is a persisted operation, give its route the manifest: persisted: { [id]: document }.';

export const makeProtocol: MakeProtocol = (parts, route, network) => {
  const isDeclared = protocolOf(route) === 'graphql';
  const persisted = createPersistedDocuments(parts, route.persisted);
  const readOperation = createOperationReader();
  const graphql = graphqlWith({
    advice: UNKNOWN,
    merged: mergedParts,
    operationOf(call) {
      const document = persisted.documentOf(call);
      return document === undefined ? undefined : readOperation(document, call);
    },
  });

  function callsIn(sent: Sent): Calls<GraphqlCall> | undefined {
    const calls = graphql(sent, isDeclared);
    const documents = calls?.list.map(({ given }) => persisted.automaticOf(given));
    if (!calls || !documents?.some(Boolean) || !/^\s*[[{]/.test(sent.body ?? '')) return calls;
    const whole = calls.list.map(({ given }, i) => ({
      ...given,
      query: documents[i] ?? given.query,
    }));
    return { ...calls, lastingBody: printJson(calls.isBatch ? whole : whole[0]) };
  }

  /** The same, once all that is known of their documents is at hand. */
  async function knownCallsIn(sent: Sent): Promise<Calls<GraphqlCall> | undefined> {
    const calls = callsIn(sent);
    if (!calls) return undefined;
    await persisted.meet(calls.list.map(({ given }) => given));
    return calls.whyNotQueued ? callsIn(sent) : calls;
  }

  /** Only what is known to be a query is a read. */
  const kindOf: RouteProtocol['kindOf'] = async (sent) => {
    const calls = await knownCallsIn(sent);
    if (!calls) return isDeclared ? 'write' : 'other';
    if (calls.list.some(({ operation }) => operation?.kind === 'subscription')) return undefined;
    return calls.list.every(({ isQuery }) => isQuery) ? 'read' : 'write';
  };

  const records = route.normalize ? normalizing(parts, route, readOperation, callsIn) : undefined;
  const source = records?.over(network) ?? network;
  const reads = callByCall(parts, route, source, { ...records?.reader, callsIn: knownCallsIn });

  /** The outbox gives this hint on a route that queues. */
  async function write(query: Query): Promise<Answer> {
    const sent = (route.writes ?? 'online') === 'online' && (await sentIn(query.request));
    return reads.write(query).catch((error: unknown) => {
      if (sent && callsIn(sent)?.whyNotQueued)
        parts.platform.hint(`not-queued ${UNKNOWN}`, UNKNOWN);
      throw error;
    });
  }

  return {
    callsIn,
    kindOf,
    source,
    reads: { ...reads, write },
    afterWrite: async (...write) => records?.afterWrite(...write),
    showing: records?.showing,
    knownTo: records?.knownTo,
  };
};
