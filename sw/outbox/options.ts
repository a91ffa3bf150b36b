export interface BatchedWrite {
  method: string;
  /** The path and query. */
  url: string;
  body?: unknown;
  /** What later writes of this batch call the record that this one creates. */
  temporaryId?: string | number;
}

export interface BatchConfig {
  url: string;
  /** Makes the request's JSON. Default: `{ requests }`. */
  encode?: (requests: BatchedWrite[]) => unknown;
  /** Finds one result for each write in the reply's JSON. Default: the reply, or its `responses`. */
  decode?: (reply: unknown) => { status: number; body?: unknown }[];
}

/** Names the outbox to Background Sync. */
export const SYNC_TAG = 'larder-outbox';
