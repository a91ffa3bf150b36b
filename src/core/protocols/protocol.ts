/** A protocol whose requests hold one or more calls, each of which succeeds or fails by itself. */
import type { Json, Row } from '../json.js';

export interface Target {
  url: string;
  body?: string;
}

export interface Sent extends Target {
  method: string;
  headers: Headers;
}

/** What the configuration says that a mutation gives. `undefined` if it says nothing. */
export type Declared = (name: string, input: unknown) => unknown;

/** What is stored for one field of a record, with the records that it holds cut to their keys. */
export type Known = (record: Row, cell: string) => Json | undefined;

export interface CallResult {
  /** What HTTP would say of this call alone. */
  status: number;
  data?: Json;
  /** It has failed after some of it had its effect, which another try would repeat. */
  hasRunInPart?: boolean;
  /** The reply that this call would get in a request of its own. */
  text: string;
}

export interface ProtocolCall {
  /** The mutations that it runs; none for a query. */
  mutations: string[];
  isQuery: boolean;
  /** A request for this call alone. */
  alone: Target;
  /** Equal for the calls that ask the same, however they are spelled. */
  identity(): Target;
  /** What the app is told while the request waits in the outbox. */
  queuedResult(declared: Declared, known?: Known): CallResult;
}

export interface Calls<Kind extends ProtocolCall = ProtocolCall> {
  list: Kind[];
  isBatch: boolean;
  /** Its reply may come in parts, and has an end. */
  isIncremental?: boolean;
  /** The request names its calls by ids alone. */
  isPersisted?: boolean;
  /** Set if it may not be queued: the hint that says why. */
  whyNotQueued?: string;
  /** The body to queue, if the server may no longer understand the app's own by then. */
  lastingBody?: string;
  /** The same batch with only these of its calls. */
  only(indexes: number[]): Target;
  /** One for each call; `undefined` for a reply that is not in this protocol. */
  resultsIn(text: string): CallResult[] | undefined;
  /** The reply that holds these results, by their `text`. */
  join(texts: string[]): string;
}

/** `undefined` for a request that is not in this protocol. `isDeclared`: its route says that it is. */
export type Protocol<Kind extends ProtocolCall = ProtocolCall> = (
  sent: Sent,
  isDeclared: boolean,
) => Calls<Kind> | undefined;

export const succeeded = ({ status }: CallResult): boolean => status < 300;

/** Where a result has this id. */
export function pathsTo(value: Json | undefined, id: number): string[][] {
  if (typeof value !== 'object' || !value) return `${value}` === `${id}` ? [[]] : [];
  return Object.entries(value).flatMap(([key, item]) =>
    pathsTo(item as Json, id).map((path) => [key, ...path]),
  );
}
