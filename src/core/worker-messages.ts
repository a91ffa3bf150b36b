/** What the page and the worker say to each other. */
import type { ErrorCode } from './errors.js';

export type HeaderList = [name: string, value: string][];

/** Who answered a request. All but `network` appear in the `Larder-Source` header. */
export type Source = 'network' | 'cache' | 'derived' | 'queued';

export interface Status {
  /** Whether this page's requests pass through the worker. */
  controlled: boolean;
  /** Whether the last request reached a server. */
  online: boolean;
  /** The current user's writes in the outbox, by state. */
  pending: number;
  held: number;
  failed: number;
  /** Writes that wait for another user to come back. */
  others: number;
  /** Whether the browser has promised not to evict this site's storage. */
  persisted: boolean;
}

export type WriteState = 'pending' | 'held' | 'failed';

/** Why a write is not on its way. */
export type WriteReason =
  | 'offline' // pending: no request gets through to its server
  | 'retrying' // pending: the server failed it, or asked for a pause
  | 'credentials' // pending: the server wants newer credentials or a newer CSRF token
  | 'conflict' // held: the record changed on the server
  | 'unsure' // held: it may have arrived
  | 'moved' // held: its record may have another key by now, and cannot be found
  | 'dependency' // held, or failed for good: it builds on a write that has not gone through
  | 'signed-out' // held: its user is away
  | 'access' // held: its user's token is now for another organisation or scope
  | 'refused' // failed: the server said no
  | 'deleted' // failed: the record is gone from the server
  | 'damaged' // failed: the browser has lost the file that it carried
  | 'tries'; // failed: the server kept failing

/** Both sides changed the same fields. */
export interface Conflict<T = unknown> {
  /** The record as the app knew it when it wrote. */
  base: T;
  mine: T;
  theirs: T;
  /** Both sides' changes, with the user's value in each of `fields`. */
  merged: T;
  /** Dotted paths. */
  fields: string[];
}

/** Whose value stays: in every field of a conflict, or in each by its dotted path. */
export type Choices = Side | Record<string, Side>;
export type Side = 'mine' | 'theirs';

/** The fields that a write is called by, the best first. */
export const NAMING_FIELDS = ['title', 'name', 'label', 'subject', 'text'];

export interface OutboxEntry {
  id: string;
  method: string;
  url: string;
  state: WriteState;
  reason?: WriteReason;
  /** When the app made the write, in milliseconds since 1970. */
  time: number;
  tries: number;
  resource?: string;
  /** What it does to its record, and that record's title or name. */
  kind?: 'create' | 'update' | 'delete';
  name?: string;
  temporaryId?: string | number;
  /** Shared by the writes of one transaction. */
  transaction?: string;
  /** The parsed body, when it is JSON. */
  body?: unknown;
  /** The server's last reply. */
  reply?: { status: number; body: string };
  conflict?: Conflict;
}

/** Why a URL of a pin does not open offline. */
export type MissReason =
  | 'offline' // no request got through; it is tried again when one does
  | 'refused' // the server gave an error
  | 'signed-out' // the pin's user was away, or the server answered 401
  | 'no-room' // the browser's storage is too small for it
  | 'not-stored' // its reply is of a kind that is not kept, or has been removed since
  | 'no-route' // it is bypassed, or on an origin that the configuration does not name
  | 'cors' // another origin does not let Larder read it
  | 'paging' // it has more pages, and nothing says how to ask for them
  | 'changing' // its rows moved between its pages, each time that it was loaded
  | 'unfinished'; // its download was cancelled, or is still under way

export interface PinProgress {
  name: string;
  rows: number;
  files: number;
  bytes: number;
  /** As far as they are known yet. */
  totalRows: number;
  totalFiles: number;
}

export interface Pin extends Pick<PinProgress, 'name' | 'rows' | 'files' | 'bytes'> {
  /** Everything in it opens offline. */
  complete: boolean;
  missing: { url: string; reason: MissReason }[];
  /** When its last whole download or refresh began, in milliseconds since 1970. */
  refreshedAt?: number;
}

export interface Events {
  /** A pin is loading. The last event of a download or a refresh, and that of a removal, has `done`. */
  pin: PinProgress & { done: boolean };
  /** What a read of `url` would give has changed. */
  updated: { url: string; resource?: string; reason: 'network' | 'write' | 'invalidated' };
  /** A read that this tab has made would now get another answer. `body` is that of a read by POST. */
  changed: { url: string; method: string; body?: string };
  /** This page is starting a request, by `fetch` or XHR. */
  request: { url: string; method: string };
  queued: OutboxEntry;
  /** `serverId` is the id that the server gave to a created record. */
  synced: OutboxEntry & { serverId?: string | number };
  /** `applied` lists the writes of the same transaction that the server took. */
  failed: OutboxEntry & { applied?: { id: string; method: string; url: string }[] };
  conflict: OutboxEntry & Conflict;
  status: Status;
  /** Priming: `total` grows as further pages are found. */
  progress: { url: string; done: number; failed: number; total: number };
  /** A newer build than this page's is precached, and a reload would start it. */
  'new-version': { version: string };
  /** The server's reply to `url` is not what the dialect gives, so lists with all of `parameters` are no longer worked out. */
  contradicted: { resource: string; url: string; parameters: string[] };
}

/** A request that the page is asked to sign. With no `request`, it is only asked whether it can. */
export interface SignatureWanted {
  /** The name of the channel to answer on. */
  channel: string;
  request?: { method: string; url: string; headers: HeaderList; nonce?: string };
}

/** The events, and then what is for the page script alone. */
type Message =
  | { [T in keyof Events]: { type: T; detail: Events[T] } }[keyof Events]
  | { type: 'remembered'; detail: RememberedRead }
  | { type: 'watched'; detail: Watched }
  | { type: 'restarted'; detail?: undefined }
  | { type: 'pin-owners'; detail?: undefined }
  | { type: 'log'; detail: string }
  | { type: 'cookies'; detail: string }
  | { type: 'sign'; detail: SignatureWanted }
  | { type: 'user'; detail?: undefined };

/** Sent in arrays on the channel named by `storageName`. `only` has the ids of the tabs that it is for. */
export type Broadcast = Message & { only?: string[] };

/** Names the database, the lock and the channel of the worker that has this scope. */
export const storageName = (scope: string): string => `larder:${new URL(scope).pathname}`;

/** The fragment of the inspector's own reads, to which no route or resource applies. */
export const PAST_THE_WORKER = '#larder-direct';

/** The fragment by which the page script says that an upload may hold a temporary id. */
export const NAMES_IDS = '#larder-ids';

/** Why a request was or was not stored, or answered. The inspector has a sentence for each. */
export type Why =
  // Left alone
  | 'bypass'
  | 'other-origin'
  | 'stream'
  | 'write'
  | 'sign-in-out'
  | 'network-only'
  | 'uncached'
  // Storing
  | 'stored'
  | 'not-json'
  | 'no-store'
  | 'status'
  | 'too-big'
  | 'long-poll'
  | 'sign-in-page'
  | 'graphql'
  | 'rejected'
  | 'refused'
  // Answering
  | 'fresh'
  | 'revalidating'
  | 'raced'
  | 'offline'
  | 'timeout'
  | 'server-error'
  | 'shared'
  | 'reload'
  | 'miss'
  | 'too-old'
  | 'incomplete'
  | 'unknown-query'
  | 'thin-rows'
  | 'pending'
  | 'queued';

export interface LoggedRequest {
  time: number;
  method: string;
  url: string;
  /** Absent when Larder left the request alone, or has not answered it yet. */
  source?: Source | 'miss';
  status?: number;
  ms?: number;
  why: Why[];
}

/** A kind of failure that the worker lets pass. The inspector says, for each, why it may. */
export type ToleratedError =
  | 'session-unread'
  | 'session-unsaved'
  | 'witness'
  | 'purge'
  | 'cookie-marker'
  | 'whoami'
  | 'newer-database'
  | 'entry-unread'
  | 'entry-unsaved'
  | 'use-unsaved'
  | 'not-invalidated'
  | 'body-broken'
  | 'server-facts'
  | 'spot-check'
  | 'write-unshown'
  | 'priming'
  | 'pin'
  | 'first-visit'
  | 'outbox-unread'
  | 'outbox-unsaved'
  | 'replay'
  | 'reread'
  | 'new-key-unknown'
  | 'batch-reply'
  | 'background-sync'
  | 'file-unread'
  | 'file-unsaved'
  | 'precache'
  | 'claim'
  | 'removal'
  | 'background';

export interface LoggedError {
  kind: ToleratedError;
  /** The error, as text. */
  error: string;
  /** When it last happened, and how often it has. */
  time: number;
  count: number;
}

export interface Inspection {
  /** The current user's. */
  entries: { url: string; time: number; used: number; size: number; stale?: boolean }[];
  /** Since the worker last started, oldest first. */
  requests: LoggedRequest[];
  toleratedErrors: LoggedError[];
  /** Absent from an earlier release's worker. */
  observed?: Observation[];
}

/** What a resource's server has been seen to do. */
export interface Observation {
  resource: string;
  url: string;
  facts: string[];
}

export interface SentRequest {
  url: string;
  method: string;
  headers: HeaderList;
  body?: ArrayBuffer;
  credentials?: 'omit' | 'same-origin' | 'include';
  cache?: 'default' | 'no-store' | 'reload' | 'no-cache' | 'force-cache' | 'only-if-cached';
}

export interface SentResponse {
  status: number;
  headers: HeaderList;
  /** Absent when the page could not read it as it was sent. */
  body?: ArrayBuffer;
  /** Milliseconds from the request's start to these headers. */
  took?: number;
  /** Where the request was redirected to. */
  finalUrl?: string;
}

/** A read that a tab has made. The tab keeps these too, for a worker that has restarted. */
export interface RememberedRead {
  /** Without its credentials. */
  request: SentRequest;
  /** The text of its user. */
  user: string;
  /** A hash of the answer that the tab has. Empty if it got none. */
  print: string;
}

/** A URL that a tab watches. `print` is that of the last answer that it was given. */
export interface Watch {
  id: number;
  request: SentRequest;
  print?: string;
}

/** A watch's new answer. It has no `reply` if the user has changed, and nothing is stored for the new one. */
export interface Watched {
  id: number;
  print: string;
  reply?: SentResponse;
  /** Why it cannot be watched. */
  error?: string;
}

/** All that a tab wants to hear of. */
export interface Following {
  watches: Watch[];
  /** Present if it listens for `changed`. `unseen` has the reads that it made before any worker remembered them. */
  reads?: { remembered: RememberedRead[]; unseen: SentRequest[] };
}

/** A write of a transaction. */
export interface StagedWrite extends SentRequest {
  temporaryId?: string | number;
}

/** One operation of `repository(name)`: on a record, or with `query` on the collection. */
export interface CrudCall {
  id?: unknown;
  query?: Record<string, unknown>;
  /** As JSON. */
  record?: string;
  params?: Record<string, unknown>;
  headers?: Record<string, string>;
}

export interface Primed {
  done: number;
  failed: number;
}

/** Each call's arguments and result. */
export interface Calls {
  /** A page has loaded. The result holds the configuration's error, if it has one. */
  hello(): { error?: string; hasRouter?: boolean; tab?: string };
  /** With `hasRouter`, a page that was opened without being loaded. The result says if it must be, after all. */
  opened(page: string): boolean | undefined;
  /** The precached build's, unless the page that loaded last is of a newer one. */
  version(): string | undefined;
  /**
   * A request that the worker could not see to its end, started `age` milliseconds ago.
   * `isUnattended`: the page has named its user, and nobody has touched it since it loaded.
   */
  seen(request: SentRequest, age: number, response?: SentResponse, isUnattended?: boolean): void;
  /** The page wants none of its requests to `url` that began before this time.
   * Of those whose bodies are coming, that holds only for one that began `since` then.
   */
  abandon(url: string, before: number, since?: number): void;
  /** The page and the files that it loaded before the worker had control. */
  shell(page: string, files: string[]): void;
  /** The credentials that this page last used at each origin, for a worker that has restarted since. */
  remind(requests: SentRequest[]): void;
  /** Keeps the worker trying the outbox. `isUrgent`: the network may be back, so it need not wait for its backoff. */
  wake(isUrgent?: boolean): void;
  status(): Omit<Status, 'controlled' | 'persisted'>;
  /** Replaces what this tab follows. The result is the tab's id. */
  follow(following: Following): string;
  /** The server has changed this record, or without `record` deleted it. */
  receive(resource: string, call: CrudCall): void;
  invalidate(target: string): void;
  prime(urls: string[]): Primed;
  /** Starts a pin's download, or without `urls` its refresh. */
  startPin(name: string, urls?: string[]): void;
  /** The pin once that has ended, or nothing after a few seconds. It goes on with one that a stopped worker left. */
  awaitPin(name: string): Pin | undefined;
  cancelPin(name: string): void;
  removePin(name: string): void;
  listPins(): Pin[];
  /** The browser says that it is online again. */
  reconnected(): void;
  clear(): void;
  setUser(id: string | null): void;
  setHeaders(headers: HeaderList, origin?: string): void;
  /** The CSRF token in this page's meta tag. */
  pageToken(token: string): void;
  /** This page can sign replays. */
  signs(): void;
  /** The page is navigating to another origin, which no worker sees. */
  leaving(url: string): void;
  address(
    resource: string,
    call: CrudCall,
  ): Omit<SentRequest, 'method' | 'body'> & { body?: string };
  unwrap(resource: string, body: unknown, isList: boolean): unknown;
  /** The reply that the last of these writes would get. Nothing is kept. */
  stage(writes: StagedWrite[]): SentResponse & { temporaryId?: string | number };
  commit(writes: StagedWrite[]): void;
  list(everyone: boolean): OutboxEntry[];
  flush(): void;
  retry(id: string, body?: string): void;
  resolve(id: string, choices: Choices): void;
  markArrived(id: string, serverId?: string | number): void;
  discard(id: string): void;
  export(): string;
  uninstall(discard: boolean): void;
  inspect(): Inspection;
  /** Whether the worker is still at what a page load or a request has set off, such as priming. */
  isBusy(): boolean;
}

/** Names the window's symbol for a `TestHook`, and its event for a watch that has no answer. */
export const TEST_HOOK = 'larder-sw';

/** How `larder-sw/testing` reaches the worker, also where the app keeps the page API to itself. */
export interface TestHook {
  ready(): Promise<unknown>;
  /** Made once the worker has heard of all that the page has done. */
  call<Name extends keyof Calls>(name: Name, ...args: Parameters<Calls[Name]>): Promise<unknown>;
}

/** Posted to the worker with a port for the `Result`. */
export interface PageCall {
  larder: keyof Calls;
  args: unknown[];
}

export type PageCallResult = { value: unknown } | { error: string; code: ErrorCode };
