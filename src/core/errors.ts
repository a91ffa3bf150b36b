import { consoleLine } from './hints.js';

/** Stable across releases; messages are not. */
export type ErrorCode =
  | 'bad-config'
  | 'bad-argument'
  | 'no-worker'
  | 'storage'
  | 'outbox-full'
  | 'outbox-not-empty'
  | 'invalid'
  | 'timeout'
  | 'request-failed';

export type LarderError = Error & { code: ErrorCode };

/** An error that says what failed and how to mend it. */
export function larderError(code: ErrorCode, message: string): LarderError {
  return Object.assign(new Error(consoleLine(code, message)), { code });
}
