export const PROTOCOL_NAMES = ['graphql', 'trpc'] as const;

export type ProtocolName = (typeof PROTOCOL_NAMES)[number];

export interface ListOptions {
  /** The record that has the list. Default: the root of the schema. */
  of?: object;
  /** The arguments under which a list holds the record. */
  when?: Record<string, unknown>;
  /** Where the record enters. Default: `end`. */
  at?: 'start' | 'end';
}

/** All but `newId` count only on a route with `normalize`. */
export interface MutationTools {
  /** A temporary id. Later requests that hold it get the one that the server puts in its place. */
  newId(): number;
  /** `list` is a field, such as `todos`, or a path of them, such as `viewer.todos`. */
  enters(record: object, list: string, options?: ListOptions): void;
  leaves(record: object, list: string, options?: Omit<ListOptions, 'at'>): void;
  /** The record is gone, and so leaves every list. */
  deleted(record: object): void;
}

// A method's parameters are compared loosely, so that a user's function can name its input's type.
type ResultMaker = { make(input: unknown, tools: MutationTools): unknown }['make'];

export interface NormalizeOptions {
  /** By type, the fields that name a record; `false` if its objects are no records. Default: `id`. */
  keys?: Record<string, string | string[] | false>;
  /** The root fields that give one record by its key, each with its type. */
  lookups?: Record<string, string>;
  /** The object types of each interface and union. Default: as observed. */
  possibleTypes?: Record<string, string[]>;
  /** No two records have the same `id`, as Relay demands, so they need no `__typename`. */
  globalIds?: boolean;
}

/** Documents by their ids, as Relay and GraphQL Code Generator write them; or Apollo's manifest. */
export type Manifest = Record<string, string> | { operations: { id: string; body: string }[] };

export interface ProtocolOptions {
  /** Default: the one that the path in `match` names, as `/graphql` and `/api/trpc/*` do. */
  protocol?: ProtocolName;
  /** The only mutations that are queued, each with the result that the app gets meanwhile. */
  mutations?: Record<string, ResultMaker | object | string | number | boolean | null>;
  /** Takes GraphQL's objects for records, so that every query shows what is known of them. */
  normalize?: boolean | NormalizeOptions;
  /** The app's persisted GraphQL operations. */
  persisted?: Manifest;
}

type Route = ProtocolOptions & { match: unknown };

/** The protocol that a route's options state. */
export const statedProtocol = (route: ProtocolOptions): ProtocolName | undefined =>
  route.protocol ?? (route.normalize || route.persisted ? 'graphql' : undefined);

export const protocolOf = ({ match, ...options }: Route): ProtocolName | undefined =>
  statedProtocol(options) ??
  PROTOCOL_NAMES.find((name) => typeof match === 'string' && match.toLowerCase().includes(name));

/** The script that reads a route's requests. Declared results may be for GraphQL, which takes its parser. */
export const scriptFor = (route: Route): ProtocolName | undefined =>
  protocolOf(route) ?? (route.mutations && 'graphql');
