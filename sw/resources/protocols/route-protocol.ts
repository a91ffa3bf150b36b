/** What the script of GraphQL or tRPC does for one route, and what it is given. */
import type { Declaration } from '../../../src/core/protocols/declarations.js';
import type { Calls, Known, Sent } from '../../../src/core/protocols/protocol.js';
import type { RepositoryParts } from '../../repositories/parts.js';
import type { KindOf } from '../../repositories/caching/post-kinds.js';
import type { Answer, Query, Repository } from '../../repositories/repository.js';
import type { Write } from '../../storage/formats/stored-write.js';
import type { User } from '../../storage/user.js';
import type { RouteConfig } from '../options.js';

export interface RouteProtocol {
  /** It knows all that it can once `kindOf` has resolved. */
  callsIn(sent: Sent): Calls | undefined;
  kindOf: KindOf;
  /** The network. Every write passes through it, queued or not, and so reaches `afterWrite`. */
  source: Repository;
  /** `source` behind the cache. */
  reads: Repository;
  /** Learns from the server's reply to a write, which it leaves unread, as it does the request. Never rejects. */
  afterWrite(query: Query, answer: Answer, started: number): Promise<void>;
  /** What the stored records add to a declared result. */
  knownTo?(query: Query): Promise<Known>;
  /** What to keep with a queued call, so that reads can show it. */
  showing?(declarations: Declaration[]): string;
}

/** A queued write that has `shows`, with the server's ids in them. */
export interface WaitingCall {
  round: string;
  time: number;
  shows: string[];
  mayHaveArrived: boolean;
}

/** Names a write for as long as it has the same calls. A batch loses those that the server has taken. */
export const roundOf = ({ id, tries }: Write): string => `${id} ${tries.round ?? 0}`;

/** What such a route needs to know of the outbox. */
export interface WaitingCalls {
  /** `at` knows nothing until this has resolved. */
  load(): Promise<unknown>;
  /** The user's writes to an endpoint, oldest first. The same array until the outbox changes. */
  at(user: User, url: URL): WaitingCall[] | undefined;
}

export interface ProtocolParts extends RepositoryParts {
  waitingCalls: WaitingCalls;
}

export type MakeProtocol = (
  parts: ProtocolParts,
  route: RouteConfig,
  network: Repository,
) => RouteProtocol;
