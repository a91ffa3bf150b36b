/** The console's hints. Each code, like each error's, is an anchor in docs/reference/messages.md. */

export type HintCode =
  // Reads
  | 'other-origin'
  | 'not-read'
  | 'uncached'
  | 'no-store'
  | 'invalid-reply'
  | 'unmatched'
  | 'no-key'
  | 'envelope'
  | 'thin-rows'
  | 'dialect'
  | 'contradicted'
  | 'postgrest'
  | 'graphql'
  | 'unwatched'
  // Showing a write
  | 'order'
  | 'defaults'
  | 'stamps'
  | 'action'
  | 'relation'
  | 'public'
  | 'mutation'
  | 'upload'
  // Sending a write
  | 'not-queued'
  | 'stopped'
  | 'portal'
  | 'redirected'
  | 'unchecked'
  | 'forms'
  | 'signer'
  // Users
  | 'whoami'
  | 'set-user'
  | 'claims'
  | 'shared-token'
  | 'no-token'
  // Loading ahead
  | 'precache'
  | 'prime'
  | 'pin-files'
  | 'delta'
  | 'cors'
  // A function of the site's own
  | 'threw';

/** A code, and after a space what the hint is about. A topic is printed once. */
export type HintTopic = HintCode | `${HintCode} ${string}`;

export type Hint = (topic: HintTopic, message: string) => void;

const SEE = ' See node_modules/larder-sw/docs/reference/messages.md#';

/** A line for the console, which ends with its place in the manual. */
export const consoleLine = (code: string, message: string): string =>
  `[larder] ${message}${SEE}${code}`;

/** What such a line says, for use within another. */
export const bareMessage = (line: string): string =>
  line.replace(/^\[larder\] /, '').split(SEE)[0]!;
