export const PROTOCOL_NAMES = ['graphql', 'trpc'] as const;

export type ProtocolName = (typeof PROTOCOL_NAMES)[number];

export interface MutationTools {
  /** A temporary id. Later requests that hold it get the one that the server puts in its place. */
  newId(): number;
}

// A method's parameters are compared loosely, so that a user's function can name its input's type.
type ResultMaker = { make(input: unknown, tools: MutationTools): unknown }['make'];

export interface ProtocolOptions {
  /** Default: the one that the path in `match` names, as `/graphql` and `/api/trpc/*` do. */
  protocol?: ProtocolName;
  /** The only mutations that are queued, each with the result that the app gets meanwhile. */
  mutations?: Record<string, ResultMaker | object | string | number | boolean | null>;
}

export const protocolOf = ({
  protocol,
  match,
}: ProtocolOptions & { match: unknown }): ProtocolName | undefined =>
  protocol ??
  PROTOCOL_NAMES.find((name) => typeof match === 'string' && match.toLowerCase().includes(name));
