/** What each open tab has read, and what it watches. */
import { byteText } from '../../src/core/http/hashes.js';
import { Lru } from '../../src/core/lru.js';
import type { SentRequest } from '../../src/core/worker-messages.js';
import type { Rule } from '../resources/rule.js';
import type { User } from '../storage/user.js';

export const MAX_READS = 200;

/** One read of one tab. */
export interface LiveRead {
  /** A watch's has the credentials that it was given, and any other's has none. */
  sent: SentRequest;
  url: URL;
  rule: Rule;
  /** Absent until a watch's has been worked out. */
  user?: User;
  /** That of the answer which the tab has. Absent until the first is known. */
  print?: string;
  /** Its answer may have changed. */
  isTouched?: boolean;
  /** Set for a watch. */
  watchId?: number;
  /** The tab's requests for it that have not been answered. */
  underWay?: number;
  /** The server has yet to be asked since it began to be watched, or since a write that nothing stored shows. */
  needsServer?: boolean;
  isAsking?: boolean;
  /** How the last such request went: it reached no server, or its reply is not kept. */
  hasFailed?: boolean;
  isUnstored?: boolean;
  /** It was found stale, and the server has been asked. */
  wasStale?: boolean;
  /** Until this time, by `performance.now()`, the tab's next request for it is answered locally. */
  localUntil?: number;
  /** The start of its last answer. */
  sample?: string;
}

export interface Follower {
  /** Least recent first. */
  reads: Lru<string, LiveRead>;
  watches: Map<number, LiveRead>;
  /** It listens for `changed`. */
  listens: boolean;
}

export const newFollower = (): Follower => ({
  reads: new Lru(),
  watches: new Map(),
  listens: false,
});

/** Equal for the requests that a tab repeats. */
export const nameOf = ({ method, url, body }: SentRequest): string =>
  `${method} ${url} ${body ? byteText(body) : ''}`;

export const requestOf = ({ url, ...init }: SentRequest): Request => new Request(url, init);
