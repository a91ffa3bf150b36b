import type { WriteReason } from '../../core/worker-messages.js';

const reasons: Record<`reason-${WriteReason | 'pending'}`, string> = {
  'reason-pending': 'Waiting to be sent.',
  'reason-offline': 'Waiting for a connection to the server.',
  'reason-retrying': 'The server had a problem. Trying again soon.',
  'reason-credentials': 'Waiting for you to sign in again.',
  'reason-conflict': 'This was also changed somewhere else.',
  'reason-unsure': 'This may have been saved already. Check before you retry.',
  'reason-moved': 'This has been renamed or deleted, and cannot be found.',
  'reason-dependency': 'This needs an earlier change that was not saved.',
  'reason-signed-out': 'Waiting for you to sign in again.',
  'reason-access': 'This was made in another organisation, or with other permissions.',
  'reason-refused': 'The server refused this.',
  'reason-deleted': 'This was deleted somewhere else.',
  'reason-damaged': 'Its file could not be read from this device.',
  'reason-tries': 'The server kept failing.',
};

/** The words of the list of writes. The names are public: see docs/reference/indicator.md. */
export const writeWords = {
  ...reasons,
  difference: '{field}: yours is “{mine}”, theirs is “{theirs}”',
  'difference-deleted': 'You deleted this. Its {field} is now “{theirs}”',
  'keep-mine': 'Keep mine',
  'keep-theirs': 'Keep theirs',
  arrived: 'It was saved',
  export: 'Download a copy',
  retry: 'Retry',
  discard: 'Discard',
  'confirm-discard': 'Discard for good?',
  error: 'That did not work. Try again.',
  empty: 'No changes are waiting.',
  more: 'And {n} more',
};

export type WriteWord = keyof typeof writeWords;
export type Values = Record<string, string | number>;
export type Say<Name extends string> = (name: Name, values?: Values) => string;

/** Fills each `{name}` in one pass, so that braces in a value stay as they are. */
export function fill(text: string, values: Values = {}): string {
  return text.replace(/\{(\w+)\}/g, (whole, name: string) =>
    Object.hasOwn(values, name) ? String(values[name]) : whole,
  );
}
