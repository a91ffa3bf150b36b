import type { TableExchange } from '../../src/backends/engine.js';
import type { Source } from '../../src/core/worker-messages.js';
import type { Envelope } from '../../src/core/records/shapes.js';
import type { RequestContext } from './request-context.js';

/** A request, with what Larder knows about it. */
export interface Query {
  /** Its body can be read once: clone it first. */
  request: Request;
  url: URL;
  /** An opaque name for the user. */
  user: string;
  /** Equal for reads that one stored reply can answer. Starts with `user`. */
  key: string;
  /** Set when the URL belongs to a resource. `id` is set for an item. */
  resource?: {
    name: string;
    id?: string;
    params: Record<string, string>;
    idField?: string;
    envelope: Envelope;
  };
  /** Aborts when nobody wants the answer any more. */
  signal?: AbortSignal;
  /** Reaches the network, through the route's Workbox plugins. */
  fetch(request: Request): Promise<Response>;
  /** Keeps the worker alive for work that outlasts the answer. */
  waitUntil(work: Promise<unknown>): void;
  /** @internal Absent from a query that a user's repository made from nothing. */
  context?: RequestContext;
}

export interface Answer {
  response: Response;
  source: Source;
  /** When the request that brought it started, in milliseconds since 1970. Default: just now. */
  time?: number;
  /** It may be out of date, whatever its age. */
  stale?: boolean;
  /** `false` keeps it out of the cache. */
  storable?: boolean;
  /** @internal The bytes that Larder made a response from. They are those of `response`, unless that has been replaced. */
  made?: { response: Response; body?: ArrayBuffer };
  /** @internal How long the network took to bring it. */
  took?: number;
  /** @internal Code made it from the URL, so no header tells it from another. */
  isByUrlAlone?: boolean;
  /** @internal Its type is a stream's, but it has ended. */
  hasEnded?: boolean;
  /** @internal Stored with it: see `EntryInfo`. */
  call?: string;
  /** @internal Where the request that brought a stored reply was redirected to. */
  finalUrl?: string;
  /** @internal Set if the server was asked for more than the app did. */
  exchange?: TableExchange;
}

export interface Repository {
  /** An answer, or `undefined` for a miss. Rejects when the network fails. */
  read(query: Query): Promise<Answer | undefined>;
  write(query: Query): Promise<Answer>;
}

export const readOnly = async ({ request }: Query): Promise<never> => {
  throw new TypeError(
    `[larder] ${request.method} ${request.url}: this repository takes no writes.`,
  );
};

/** Gives each query to the repository that `choose` picks for it. */
export const chosenBy = (choose: (query: Query) => Promise<Repository>): Repository => ({
  read: async (query) => (await choose(query)).read(query),
  write: async (query) => (await choose(query)).write(query),
});
