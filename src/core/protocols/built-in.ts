import { graphql } from './graphql/index.js';
import type { ProtocolName } from './options.js';
import type { Calls, Protocol, Sent } from './protocol.js';
import { trpc } from './trpc/index.js';

const PROTOCOLS: Record<ProtocolName, Protocol> = { graphql, trpc };

/** tRPC is asked first, since a procedure's input may look like GraphQL. */
export const callsIn = (sent: Sent, declared?: ProtocolName): Calls | undefined =>
  declared ? PROTOCOLS[declared](sent, true) : (trpc(sent, false) ?? graphql(sent, false));
