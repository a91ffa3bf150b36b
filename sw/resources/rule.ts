import type { Turn } from '../repositories/request-context.js';
import type { Repository } from '../repositories/repository.js';
import type { Handling } from '../repositories/responder.js';
import type { User } from '../storage/user.js';
import type { Resource } from './resource.js';
import type { RuleOptions } from './options.js';
import type { RouteProtocol } from './protocols/route-protocol.js';

/** What the configuration says of one kind of request, and the repositories that follow from it. */
export interface Rule extends Handling {
  options: RuleOptions;
  resource?: Resource;
  /** A POST is a read, unless it is a GraphQL mutation. */
  postReads?: boolean;
  /** For a route in GraphQL or tRPC. Its script is run at the first call. */
  protocol?(): RouteProtocol;
  /** A route or a resource names the request. */
  configured: boolean;
  /** Its writes must pass through the worker, whatever their bodies. */
  answersWrites?: boolean;
  /** It answers from the user's files, which no live read follows. */
  isFile?: boolean;
  /** The configuration has put a repository of its own in it. */
  isUsersOwn?: boolean;
  /** Marks stale what the configuration says that a write here outdates. Never rejects. */
  invalidate?(user: User): Promise<void>;
  /** The network, or what the user put in its place. */
  source: Repository;
  /** `source` behind the cache. */
  reads: Repository;
  /** For a rule that queues: a write's place among all those that have arrived. */
  takeTurn?(): Turn;
}

export type RuleFor = (request: Request, url: URL) => Rule;

export const queuesWrites = ({ writes = 'online' }: RuleOptions): boolean => writes !== 'online';
