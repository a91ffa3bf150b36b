import type { LATE } from '../../../src/core/clock.js';
import type { RepositoryParts } from '../parts.js';
import type { Answer, Query, Repository } from '../repository.js';

/** How long the network gets when something else could answer. */
export const DEADLINE_MS = 3000;
/** How long a read or a file may be silent before its origin is probed, which takes the rest of that. */
export const SILENCE_MS = 2000;

/** As much of an attempt as a wait needs. */
interface Progress {
  started: number;
  whole: Promise<Answer | undefined>;
}

export type NetworkOutcome = Answer | undefined | typeof LATE;

/** What a strategy chooses between. */
export interface Sources extends Pick<RepositoryParts, 'health' | 'bodies' | 'sharing'> {
  /** Stores what it brings. */
  network: Repository;
  /** The stored answer, unless it is past `maxStale`. Never rejects. */
  local(query: Query): Promise<Answer | undefined>;
  isFresh(answer: Answer): boolean;
  timeout?: number;
  /** Waits for the network while `stored` could answer. Default: for as long as the origin answers others. */
  wait?(query: Query, sources: Sources, tried: Progress, stored: Answer): Promise<NetworkOutcome>;
}

export type Strategy = (query: Query, sources: Sources) => Promise<Answer | undefined>;
