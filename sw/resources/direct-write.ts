import type { Query } from '../repositories/repository.js';

/** A write that went straight to the server. */
export interface DirectWrite {
  query: Query;
  /** Its body. */
  sent: ArrayBuffer | undefined;
  /** When it left. */
  started: number;
  /** When its reply came, if that was a while ago. */
  answered?: number;
}
