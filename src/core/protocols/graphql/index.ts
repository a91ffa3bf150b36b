/** GraphQL over HTTP. A batch is an array of calls, and its reply an array in the same order. */
import { typeOf } from '../../http/messages.js';
import { field, isRow, parseJson, printJson, type Json, type Row } from '../../json.js';
import { inOrder, withParameterInOrder } from '../canonical.js';
import type { ProtocolCall, Protocol, Sent, Target } from '../protocol.js';
import { callInUrl, endpointOf, hashOf } from './addresses.js';
import type { Operation, OperationReader } from './operation.js';
import { callsInBody, documentIn, isGraphqlCall } from './requests.js';
import { queuedResult, resultOf, withRefusals } from './results.js';

export interface GraphqlCall extends ProtocolCall {
  /** The call as the app sent it. */
  given: Row;
  /** Absent if it cannot be told what the call does. */
  operation?: Operation;
}

const NOT_SENT = { errors: [{ message: 'This query is in a batch that has been queued.' }] };

const isReply = (reply: Json | undefined): boolean =>
  field(reply, 'data') !== undefined || field(reply, 'errors') !== undefined;

/** An automatic persisted query is the same with its document or without, by GET or by POST. */
function identityOf(call: Row, { method, url }: Sent): Target {
  if (hashOf(call)) {
    const asked = { variables: {}, ...call, query: null };
    return { url: endpointOf(url).href, body: printJson(inOrder(asked)) };
  }
  if (method === 'GET') return { url: withParameterInOrder(url, 'variables') };
  return {
    url,
    body: printJson({ ...call, variables: call.variables && inOrder(call.variables) }),
  };
}

const runningIn = (operation?: Operation) =>
  operation?.fields.filter(({ name }) => name !== '__typename') ?? [];

export const graphqlWith =
  (reader: OperationReader): Protocol<GraphqlCall> =>
  (sent, isDeclared) => {
    const { method, url, body = '' } = sent;
    const items = method === 'GET' ? [callInUrl(new URL(url))] : callsInBody(body, typeOf(sent));
    if (!items.length || !items.every(isRow) || !(isDeclared || items.every(isGraphqlCall)))
      return undefined;
    const isBatch = /^\s*\[/.test(body);

    function callOf(given: Row): GraphqlCall {
      const operation = reader.operationOf(given);
      // The standard lets no GET run a mutation, so one that is persisted is a query.
      const isQuery = operation ? operation.kind === 'query' : method === 'GET';
      return {
        given,
        operation,
        isQuery,
        mutations: isQuery ? [] : runningIn(operation).map(({ name }) => name),
        alone: isBatch ? { url, body: printJson(given) } : { url, body: sent.body },
        identity: () => identityOf(given, sent),
        queuedResult: (declared, known) =>
          isQuery
            ? resultOf(NOT_SENT, () => [])
            : queuedResult(operation?.fields ?? [], declared, known),
      };
    }

    const list = items.map(callOf);
    const isIncremental = !isBatch && list[0]!.operation?.isIncremental;
    return {
      isBatch,
      isIncremental,
      isPersisted: !items.every(documentIn),
      whyNotQueued: list.every(({ operation }) => operation) ? undefined : reader.advice,
      list,
      only: (indexes) => ({ url, body: printJson(indexes.map((i) => items[i])) }),
      resultsIn(text) {
        const reply = parseJson(text) ?? reader.merged?.(text);
        // One error may stand for the whole request.
        const replies = Array.isArray(reply) ? reply : items.map(() => reply!);
        const isOneForAll = !Array.isArray(reply) && isBatch && !field(reply, 'errors');
        if (replies.length !== items.length || !replies.every(isReply) || isOneForAll)
          return undefined;
        return replies.map((one, i) => {
          const result = resultOf(
            one,
            () => runningIn(list[i]!.operation),
            isBatch ? undefined : text,
          );
          return list[i]!.isQuery ? result : withRefusals(result);
        });
      },
      join: (texts) => (isBatch || texts.length > 1 ? `[${texts}]` : texts[0]!),
    };
  };
