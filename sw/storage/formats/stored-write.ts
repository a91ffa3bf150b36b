/** A queued write as a value, and as it is stored. */
import type { HeaderList } from '../../../src/core/worker-messages.js';
import type { CookieSource } from '../../../src/core/users/csrf.js';
import { parseAuthor } from './stored-credentials.js';
import type { User } from '../user.js';

/** What is known of a write's way to the server. docs/contributing/architecture.md has the diagram. */
export type Delivery =
  | { is: 'waiting' }
  /** `wasLostOnline`: other requests got through, so no outage explains it. `wasMerged`: it had values of somebody else's. */
  | { is: 'maybe-sent'; wasLostOnline?: boolean; wasMerged?: boolean }
  /** The server has taken it, and its reply had no record. All that is left is to read that. */
  | { is: 'taken-unread'; etag?: string };

/** Why a write waits for the app. */
export type Stop =
  /** `isPassable`: the server has refused it, so later edits of its record need not wait. */
  | { is: 'held'; reason: 'conflict' | 'unsure' | 'moved'; isPassable?: boolean }
  | { is: 'failed'; reason: 'refused' | 'deleted' | 'damaged' | 'tries' | 'dependency' };

export type WriteState = Delivery | (Stop & { resumes: Delivery });

export const isStopped = (state: WriteState): state is Stop & { resumes: Delivery } =>
  'resumes' in state;

export const deliveryOf = ({ state }: Write): Delivery =>
  isStopped(state) ? state.resumes : state;

/** A pause. Its length bounds it, if the wall clock is set back before `until`. */
export interface Wait {
  until: number;
  ms: number;
}

/** How a write's attempts have gone. */
export interface Tries {
  count: number;
  /** How often it got 401 while reads succeeded. */
  denials?: number;
  /** Counts the refusals after which the server would only repeat itself to the same idempotency key. */
  round?: number;
  reply?: { status: number; body: string };
  backoff?: Wait;
  retryAfter?: Wait;
  /** Newer credentials end its backoff. */
  needsCredentials?: boolean;
  /** It was refused with credentials of this fingerprint, and goes again once with another. */
  refusedToken?: string;
}

/** What a replay has found out about an edit, or the app has decided. */
export interface RebaseNotes {
  /** The JSON text of its last `Conflict`. */
  conflict?: string;
  /** The app has chosen this write over the server's record, as that conflict shows it. */
  chosen?: boolean;
  /** It goes with nobody else's values: a merged body of it was refused, or its lock was added. */
  unmerged?: boolean;
  /** The server has refused it as outdated. */
  outdated?: boolean;
  /** The ETag of the last reread, which the server then refused. */
  refusedEtag?: string;
  /** The JSON text of the server's values that it may undo, as they were before it was first sent. */
  atRisk?: string;
  /** The JSON text of the values that the user's newer writes have saved in its fields. */
  superseded?: string;
}

/** Where the result that the app was given for one call of a batch has a temporary id. */
export interface IdInResult {
  id: number;
  call: number;
  path: string[];
}

/** A file in a write's body, and where it shows. */
export interface Upload {
  /** Its place among the body's files. */
  part: number;
  /** The id in its temporary URL, and the field of the record that gets the real one. */
  id?: number;
  path?: string;
  /** Or else the URLs that the app has chosen for it. */
  urls?: string[];
}

/** What showed whose a write is, apart from the `user` option, so that a change to that strands none. */
export interface Author {
  /** A fingerprint of that option at the time. */
  rules: string;
  /** The text of the user whom its credentials stand for with no configuration. */
  user: string;
  /** Fingerprints of its JWT's claims, by path. */
  claims?: Record<string, string>;
}

/** It holds no credentials that would sign anybody in. */
export interface Write {
  id: string;
  /** When the app made it. Also its place in the order. */
  time: number;
  user: User;
  /** Absent from an earlier release's. */
  author?: Author;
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
  uploads?: Upload[];
  /** For GraphQL on a route with `normalize`: the JSON text of what each call does to the records. */
  shows?: string[];
  /** The temporary ids in its URL and body. */
  mentions: string[];
  /** The ids of the later edits that have been folded into it. */
  folded?: string[];
  transaction?: string;
  /** The writes of its transaction that the server has taken. */
  applied?: { id: string; method: string; url: string }[];

  state: WriteState;
  tries: Tries;
  rebase: RebaseNotes;
  /** The keys of the records that looked like its own when it was made, or first sent. */
  lookAlikes?: string[];
  /** Those came from the whole collection. */
  sawAll?: boolean;
}

/** The temporary ids that it has given out: to its records, and to its files. */
export const idsOf = ({ temporaryId, moreIds = [], uploads = [] }: Write): string[] =>
  [temporaryId, ...moreIds, ...uploads.map(({ id }) => id)].flatMap((id) => (id ? `${id}` : []));

/** Every release has stored a write's state as these flags, so that each can send what another has stored. */
interface StoredState {
  state: 'pending' | Stop['is'];
  reason?: Stop['reason'] | 'credentials';
  passable?: boolean;
  unsure?: boolean;
  lostAlone?: boolean;
  merged?: boolean;
  answered?: { etag?: string };
}

interface StoredTries extends Pick<Tries, 'denials' | 'round' | 'reply' | 'refusedToken'> {
  tries: number;
  backoffUntil?: number;
  backoffMs?: number;
  retryAfter?: number;
  retryAfterMs?: number;
}

export type StoredWrite = Omit<Write, 'user' | 'state' | 'tries' | 'rebase'> &
  StoredState &
  StoredTries &
  RebaseNotes & { user: string };

/** Most of these fields are absent from most writes, and a queue may hold thousands. */
const defined = <T extends object>(fields: T): T =>
  Object.fromEntries(Object.entries(fields).filter(([, value]) => value !== undefined)) as T;

function storedState(write: Write): StoredState {
  const { state, tries } = write;
  const delivery = deliveryOf(write);
  return {
    state: isStopped(state) ? state.is : 'pending',
    reason: isStopped(state) ? state.reason : tries.needsCredentials ? 'credentials' : undefined,
    ...(state.is === 'held' && { passable: state.isPassable }),
    ...(delivery.is === 'maybe-sent' && {
      unsure: true,
      lostAlone: delivery.wasLostOnline,
      merged: delivery.wasMerged,
    }),
    ...(delivery.is === 'taken-unread' && { unsure: true, answered: { etag: delivery.etag } }),
  };
}

export function storedWrite(write: Write): StoredWrite {
  const { user, state, tries, rebase, ...request } = write;
  const { count, backoff, retryAfter, needsCredentials, ...rest } = tries;
  return defined({
    ...request,
    ...storedState(write),
    ...rest,
    ...rebase,
    user: user.text,
    tries: count,
    backoffUntil: backoff?.until,
    backoffMs: backoff?.ms,
    retryAfter: retryAfter?.until,
    retryAfterMs: retryAfter?.ms,
  });
}

function stateFrom({
  state,
  reason,
  passable,
  unsure,
  lostAlone,
  merged,
  answered,
}: StoredState): WriteState {
  const sent: Delivery = unsure
    ? defined({ is: 'maybe-sent', wasLostOnline: lostAlone, wasMerged: merged })
    : { is: 'waiting' };
  const delivery: Delivery = answered ? { is: 'taken-unread', etag: answered.etag } : sent;
  if (state === 'pending') return delivery;
  return { ...(defined({ is: state, reason, isPassable: passable }) as Stop), resumes: delivery };
}

/** No earlier release backed off for longer. */
const LONGEST_BACKOFF_MS = 60_000;

const waitFrom = (until: number | undefined, ms: number): Wait | undefined =>
  until ? { until, ms } : undefined;

function writeFrom(record: StoredWrite): Write {
  const { state, reason, passable, unsure, lostAlone, merged, answered, ...stateless } = record;
  const { conflict, chosen, unmerged, outdated, refusedEtag, atRisk, superseded, ...plain } =
    stateless;
  const { backoffUntil, backoffMs, retryAfter, retryAfterMs, ...timeless } = plain;
  const { user, tries, denials, round, reply, refusedToken, ...request } = timeless;
  return {
    ...request,
    user: parseAuthor(user, request.needs),
    state: stateFrom({ state, reason, passable, unsure, lostAlone, merged, answered }),
    tries: defined({
      count: tries,
      denials,
      round,
      reply,
      refusedToken,
      backoff: waitFrom(backoffUntil, backoffMs ?? LONGEST_BACKOFF_MS),
      retryAfter: waitFrom(retryAfter, retryAfterMs ?? Infinity),
      needsCredentials: reason === 'credentials' || undefined,
    }),
    rebase: defined({ conflict, chosen, unmerged, outdated, refusedEtag, atRisk, superseded }),
  };
}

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
    return isSound(record) ? writeFrom(record) : undefined;
  } catch {
    // Its headers or its URL do not parse.
    return undefined;
  }
}
