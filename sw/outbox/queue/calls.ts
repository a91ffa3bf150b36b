import { callsIn } from '../../../src/core/protocols/built-in.js';
import type { ProtocolName } from '../../../src/core/protocols/options.js';
import type { Calls } from '../../../src/core/protocols/protocol.js';
import type { IdInResult, Write } from '../../storage/stored-write.js';

/** The GraphQL or tRPC calls in a write. They are told by their shape, since its route may be gone. */
export const callsOf = (
  { method, headers }: Pick<Request, 'method' | 'headers'>,
  { href }: URL,
  body: ArrayBuffer | undefined,
  declared?: ProtocolName,
): Calls | undefined =>
  method === 'POST'
    ? callsIn({ method, headers, url: href, body: new TextDecoder().decode(body) }, declared)
    : undefined;

export function idFields(idsInResults: IdInResult[]): Partial<Write> {
  const [temporaryId, ...moreIds] = idsInResults.map(({ id }) => id);
  return { temporaryId, moreIds, idsInResults };
}
