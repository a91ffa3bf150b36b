import { graphqlWith } from '../../../src/core/protocols/graphql/index.js';
import { skimming } from '../../../src/core/protocols/graphql/skimming.js';
import { protocolOf } from '../../../src/core/protocols/options.js';
import type { Calls } from '../../../src/core/protocols/protocol.js';
import { trpc } from '../../../src/core/protocols/trpc/index.js';
import type { Rule } from '../../resources/rule.js';
import type { IdInResult, Write } from '../../storage/formats/stored-write.js';

/** The GraphQL or tRPC calls in a write. Its route may name no protocol, or be gone; then their shape tells. */
export function callsOf(
  { method, headers }: Pick<Request, 'method' | 'headers'>,
  { href }: URL,
  body: ArrayBuffer | undefined,
  { options, protocol }: Rule,
): Calls | undefined {
  if (method !== 'POST') return undefined;
  const sent = { method, headers, url: href, body: new TextDecoder().decode(body) };
  if (protocol && 'match' in options && protocolOf(options)) return protocol().callsIn(sent);
  // tRPC is asked first, since a procedure's input may look like GraphQL.
  return (
    trpc(sent, false) ?? (protocol ? protocol().callsIn(sent) : graphqlWith(skimming)(sent, false))
  );
}

export function idFields(idsInResults: IdInResult[]): Partial<Write> {
  const [temporaryId, ...moreIds] = idsInResults.map(({ id }) => id);
  return { temporaryId, moreIds, idsInResults };
}
