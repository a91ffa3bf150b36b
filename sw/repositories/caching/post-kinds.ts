import { typeOf } from '../../../src/core/http/messages.js';
import {
  callsInBody,
  documentIn,
  isGraphqlCall,
  isPlainlyQuery,
} from '../../../src/core/protocols/graphql/requests.js';
import type { Sent } from '../../../src/core/protocols/protocol.js';
import type { Kind } from '../responder.js';

/** `other`: it is not in the protocol. `undefined`: it must go to the network as it is. */
export type KindOf = (sent: Sent) => Promise<Kind | 'other' | undefined>;

/** Without the parser, only what can be nothing but a query is a read. */
export const kindBySkimming: KindOf = async (sent) => {
  const documents = callsInBody(sent.body ?? '', typeOf(sent))
    .filter(isGraphqlCall)
    .map(documentIn);
  if (!documents.length) return 'other';
  return documents.every((document) => document && isPlainlyQuery(document)) ? 'read' : 'write';
};

export async function sentIn(request: Request): Promise<Sent> {
  const { method, url, headers } = request;
  return {
    method,
    url,
    headers,
    body: method === 'GET' ? undefined : await request.clone().text(),
  };
}

/** On a route that reads by POST, or that `queues`. */
export async function kindOfPost(
  request: Request,
  queues = false,
  kindOf = kindBySkimming,
): Promise<Kind | undefined> {
  const kind = await kindOf(await sentIn(request));
  if (kind !== 'other') return kind;
  return queues ? 'write' : 'read';
}
