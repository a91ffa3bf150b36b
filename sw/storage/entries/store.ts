import type { HeaderList } from '../../../src/core/worker-messages.js';

/** By name, hashes of the headers that the app set on a request. */
export type Asked = Record<string, string>;

/** All of an entry but its body. A store keeps every field as it is, also those not listed. */
export interface EntryInfo {
  key: string;
  url: string;
  /** When its request started. */
  time: number;
  /** When it last answered. */
  used: number;
  /** The body's length. */
  size: number;
  status: number;
  statusText?: string;
  headers: HeaderList;
  /** The request headers that pick this variant, and a hash of their values. */
  vary?: string[];
  variant?: string;
  /** Absent where the app's own request is not known: it then suits any. */
  asked?: Asked;
  /** Where its request was redirected to. */
  finalUrl?: string;
  /** How long its request took. */
  took?: number;
  stale?: boolean;
  /** The ids of the pins that hold it. While one does, it is never evicted. */
  pins?: string[];
  /** The JSON text of the GraphQL call that it answers, on a route with `normalize`. */
  call?: string;
  /** Set on the record of a confirmed write, which is not a response. */
  change?: string;
  /** The queued write that such a record confirms. */
  write?: string;
}

export interface Entry extends EntryInfo {
  body: ArrayBuffer;
}

/** Where cached entries live. Calls take effect in the order in which they are made. */
export interface Store {
  get(key: string): Promise<Entry | undefined>;
  put(entry: Entry): Promise<void>;
  /** Replaces the info of those of these entries that exist, and keeps their bodies. */
  update(infos: EntryInfo[]): Promise<void>;
  delete(keys: string[]): Promise<void>;
  /** The info of each entry whose key starts with `prefix`. */
  list(prefix: string): Promise<EntryInfo[]>;
  /** @internal It needs no tier of memory before it. */
  isInMemory?: boolean;
}

export const infoOf = ({ body, ...info }: Entry): EntryInfo => info;
