/** A queued write as a value, and as it is stored. */
import type { HeaderList } from '../../src/core/protocol.js';
import type { CookieSource } from '../../src/core/users/csrf.js';
import { parseAuthor } from './stored-credentials.js';
import type { User } from './user.js';

/** Where a write stands. A pending one is sent when its turn comes; the others wait for the app. */
export type Standing =
  | { state: 'pending'; reason?: 'credentials' | 'offline' | 'retrying' }
  | { state: 'held'; reason: 'conflict' | 'unsure' | 'dependency' | 'signed-out' | 'access' }
  | { state: 'failed'; reason: 'refused' | 'deleted' | 'damaged' | 'tries' | 'dependency' };

/** Where the result that the app was given for one call of a batch has a temporary id. */
export interface IdInResult {
  id: number;
  call: number;
  path: string[];
}

/** It holds no credentials that would sign anybody in. */
export interface Write {
  id: string;
  /** When the app made it. Also its place in the order. */
  time: number;
  user: User;
  method: string;
  url: string;
  headers: HeaderList;
  /** The names of the credential headers that it came with. */
  needs: string[];
  /** Its CSRF headers. Their values are dropped at a sign-out. */
  csrf?: { header: string; value?: string; source?: CookieSource }[];
  credentials: RequestCredentials;
  body?: ArrayBuffer;
  /** The length of a body that is kept in `bodies`, under the write's id. A `body` replaces it. */
  fileBytes?: number;
  fileIsJson?: boolean;
  /** The large fields of `change` are kept in `bodies` too. `false` once they are no longer needed. */
  heavy?: boolean;
  /** The name of the header that holds its idempotency key. */
  keyHeader?: string;
  /** Counts the refusals after which the server would only repeat itself to the same key. */
  round?: number;
  /** The JSON text of its `Edit`, for a write to one record. */
  change?: string;
  /** The same for a write whose body does not hold its record's fields, such as an action. */
  effect?: string;
  /** Its resource when it was made, which a deploy may move. */
  resource?: { name: string; collection: string };
  temporaryId?: string | number;
  /** Those of its other rows, for a write that makes several. */
  moreIds?: (string | number)[];
  /** For GraphQL and tRPC: where the server's reply will have the real ones. */
  idsInResults?: IdInResult[];
  /** The temporary ids in its URL and body. */
  mentions: string[];
  transaction?: string;
  /** The writes of its transaction that the server has taken. */
  applied?: { id: string; method: string; url: string }[];

  standing: Standing;
  tries: number;
  /** The end of its backoff, and of the server's `Retry-After`. */
  backoffUntil?: number;
  retryAfter?: number;
  /** How often it got 401 while reads succeeded. */
  denials?: number;
  reply?: { status: number; body: string };
  /** The JSON text of its last `Conflict`. */
  conflict?: string;
  /** The app has chosen this write over the server's record. */
  chosen?: boolean;
  /** A merged body of it may have arrived. */
  merged?: boolean;
  /** It goes with nobody else's values: a merged body of it was refused, or its lock was added. */
  unmerged?: boolean;
  /** It is held after the server's refusal, which need not keep later edits back. */
  passable?: boolean;
  /** The server has refused it as outdated. */
  outdated?: boolean;
  /** It was refused with credentials of this fingerprint, and goes again once with another. */
  refusedToken?: string;
  /** It was sent, and may have arrived. */
  unsure?: boolean;
  /** The server has taken it, with a reply that had no record. All that is left is to read that. */
  answered?: { etag?: string };
  /** The JSON text of the server's values that it may undo, as they were before it was first sent. */
  atRisk?: string;
  /** An attempt went unanswered while other requests got through, so no outage explains it. */
  lostAlone?: boolean;
  /** The keys of the records that looked like its own when it was made, or first sent. */
  lookAlikes?: string[];
  /** Those came from the whole collection. */
  sawAll?: boolean;
}

export type StoredWrite = Omit<Write, 'user' | 'standing'> & { user: string } & Standing;

export const storedWrite = ({ user, standing, ...rest }: Write): StoredWrite => ({
  ...rest,
  ...standing,
  user: user.text,
});

function isSound({ id, user, method, url, headers, needs, mentions }: StoredWrite): boolean {
  return (
    [id, user, method].every((text) => typeof text === 'string') &&
    [headers, needs, mentions].every(Array.isArray) &&
    !!new Headers(headers) &&
    !!new URL(url).host
  );
}

/** `undefined` for a damaged record. */
export function parseWrite(record: StoredWrite): Write | undefined {
  try {
    const { user, state, reason, ...rest } = record;
    const standing = { state, reason } as Standing;
    return isSound(record) ? { ...rest, user: parseAuthor(user, rest.needs), standing } : undefined;
  } catch {
    // Its headers or its URL do not parse.
    return undefined;
  }
}
