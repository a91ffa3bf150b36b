import type {
  Choices,
  Events,
  OutboxEntry,
  Pin,
  PinProgress,
  Status,
} from '../core/worker-messages.js';

export type Id = string | number;
export type Params = Record<string, Id | boolean | undefined | (Id | boolean)[]>;

export interface RepositoryOptions {
  /** Values for the `:name` segments of a nested resource's URL. */
  params?: Record<string, Id>;
  /** Sent with each request, over the credentials that the app last used. */
  headers?: Record<string, string>;
  credentials?: 'omit' | 'same-origin' | 'include';
}

export interface RepositoryWrites<T> {
  create(record: Partial<T>): Promise<T>;
  /** Sends a PATCH with these fields. */
  update(id: Id, changes: Partial<T>): Promise<T>;
  delete(id: Id): Promise<void>;
}

export interface PageRepository<T> extends RepositoryWrites<T> {
  list(query?: Params): Promise<T[]>;
  get(id: Id): Promise<T>;
  /** Takes in a whole record that the server has made or changed, as a socket has told the app. Nothing is sent. */
  applyChange(record: T): Promise<void>;
  /** The same for a record that the server has deleted. */
  applyDelete(id: Id): Promise<void>;
  /** Gives the local value, then each newer one; `undefined` once the record is gone. */
  watch(id: Id, listener: (record: T | undefined) => void): () => void;
  watch(query: Params, listener: (records: T[]) => void): () => void;
}

export interface Transaction {
  repository<T>(name: string, options?: RepositoryOptions): RepositoryWrites<T>;
  /** Stages a write, and resolves to the reply that it will be given. */
  fetch(input: RequestInfo | URL, init?: RequestInit): Promise<Response>;
}

/** Returns the headers of a new proof. `nonce` is the server's last `DPoP-Nonce`. */
export type Signer = (request: {
  method: string;
  url: string;
  headers: Headers;
  nonce?: string;
}) => HeadersInit | Promise<HeadersInit>;

export interface PinOptions {
  onProgress?(progress: PinProgress): void;
  /** Cancels the download. What it has loaded stays, and the same call goes on from there. */
  signal?: AbortSignal;
}

export interface Larder {
  /** Never hangs and never rejects. */
  ready: Promise<{ controlled: boolean }>;
  /** Returns the function that unsubscribes. */
  on<T extends keyof Events>(type: T, listener: (detail: Events[T]) => void): () => void;
  /** Gives a read's response now, and again each time that it changes. Returns the function that stops. */
  watch(url: string | URL, listener: (response: Response) => void, init?: RequestInit): () => void;
  status(): Promise<Status>;
  /** Marks a pattern's or a resource's entries stale: refetched online, still usable offline. */
  invalidate(patternOrResource: string): Promise<void>;
  /** Loads URLs or resources ahead of need, following their pages. */
  prime(urls: string[]): Promise<{ done: number; failed: number }>;
  /** Removes the cached reads of every user. Queued writes stay. */
  clear(): Promise<void>;
  setUser(id: Id | null): Promise<void>;
  /** Gives the current user's newest credentials for `origin`, by default the resources' own. */
  setHeaders(headers: HeadersInit, origin?: string): Promise<void>;
  /** For proofs that are good for one request, such as DPoP's. Call it at each page load. */
  signReplays(signer: Signer): Promise<void>;
  repository<T>(name: string, options?: RepositoryOptions): PageRepository<T>;
  /** Queues all the writes that `work` stages, or none if it throws. */
  transaction<T>(work: (transaction: Transaction) => T | Promise<T>): Promise<T>;
  /** Erases everything and unregisters. Rejects while writes wait, unless told to discard them. */
  uninstall(options?: { discard?: boolean }): Promise<void>;
  /** Opens the inspector panel. */
  inspect(): Promise<void>;
  /** Downloads that stay on the device, and refresh by themselves. */
  pins: {
    /** Loads lists with all of their pages, nested resources and files, and single URLs. */
    add(name: string, urls: string[], options?: PinOptions): Promise<Pin>;
    refresh(name: string, options?: PinOptions): Promise<Pin>;
    list(): Promise<Pin[]>;
    remove(name: string): Promise<void>;
  };
  outbox: {
    /** The current user's writes; with `everyone`, those of absent users too, without bodies. */
    list(options?: { everyone?: boolean }): Promise<OutboxEntry[]>;
    /** Resolves when what can be sent now has been. */
    flush(): Promise<void>;
    /** Sends a held or failed write again, with another JSON body if one is given. */
    retry(id: string, options?: { body?: unknown }): Promise<void>;
    /** Settles a conflict: whose value stays, in all of its fields or in each. The rest of the write is sent. */
    resolve(id: string, choices: Choices): Promise<void>;
    /** Says that a write which is held as `unsure` has arrived. `serverId` is the key of the record that it made. */
    markArrived(id: string, options?: { serverId?: Id }): Promise<void>;
    discard(id: string): Promise<void>;
    /** The current user's writes as JSON, with their bodies and without credentials. */
    export(): Promise<string>;
  };
}

export interface ConnectOptions {
  /** The worker script's URL. Default: `/larder-sw.js`. */
  worker?: string;
  /** The worker's scope. Default: the folder that holds it. */
  scope?: string;
  /** Shows the status indicator. */
  status?: boolean;
  /** Opens the inspector. */
  inspector?: boolean;
  /** Keeps `navigator.onLine` true and hides `offline` events, so that the app keeps fetching. */
  alwaysOnline?: boolean;
}
