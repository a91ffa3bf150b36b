import type { ToleratedError } from '../../core/worker-messages.js';

/** For each kind of failure that the worker lets pass: what failed, and why it may. */
export const errorReasons: Record<ToleratedError, [what: string, why: string]> = {
  'session-unread': ['The session could not be read', 'Requests use the network until it can be.'],
  'session-unsaved': [
    'The session could not be saved',
    'It holds in memory, and is saved with its next change.',
  ],
  witness: [
    'Cache Storage did not keep the note of a sign-out',
    'The database records the sign-out too.',
  ],
  purge: [
    'Data that is no longer wanted could not be removed',
    'The next user has another name, so it is never shown to them.',
  ],
  'cookie-marker': [
    'The marker cookie could not be set',
    'It only helps to notice Clear-Site-Data. It is set again at the next page load.',
  ],
  whoami: [
    'user.whoami could not be reached',
    'It is asked again, and always before queued writes are sent.',
  ],
  'newer-database': [
    'A newer version’s database could not be examined',
    'It is left untouched, and requests use the network.',
  ],
  'entry-unread': ['An entry could not be read', 'It counts as missing.'],
  'entry-unsaved': [
    'A reply could not be stored',
    'The app got all of it that arrived. Any older entry stays.',
  ],
  'use-unsaved': [
    'The times at which entries were used could not be saved',
    'They only decide which entry is evicted first.',
  ],
  'not-invalidated': [
    'Entries could not be marked stale',
    'Memory was emptied, so that it cannot answer in their place.',
  ],
  'body-broken': [
    'The reply to a write broke off',
    'Reads show the write as it was sent, and are fetched again.',
  ],
  'server-facts': [
    'What has been observed of a server could not be read or saved',
    'It is learnt again from the next replies.',
  ],
  'spot-check': [
    'A list could not be compared with what its dialect gives',
    'The app has the server’s own reply, and a later list will be compared.',
  ],
  'write-unshown': [
    'A write could not be shown in stored reads',
    'The write itself is not affected.',
  ],
  pin: [
    'A pin could not be loaded or saved.',
    'The pin names what it lacks, and its next refresh tries again.',
  ],
  priming: [
    'A URL could not be primed',
    'It is counted in the progress event, and tried at the next page load.',
  ],
  'first-visit': [
    'Something that loaded before the worker had control could not be stored',
    'It is stored when it next loads.',
  ],
  'outbox-unread': [
    'The outbox could not be read',
    'Its writes stay on disk, and it is read again.',
  ],
  'outbox-unsaved': ['A note beside the outbox could not be saved', 'No write is affected.'],
  replay: ['A queued write could not be sent', 'It stays in the outbox, and is tried again.'],
  reread: [
    'A record could not be reread around its replay',
    'That decides nothing: the write is sent, and its own reply counts.',
  ],
  'new-key-unknown': [
    'The key of a new record could not be looked up',
    'The record is on the server. Writes that need its key are reported as failed.',
  ],
  'batch-reply': ['batch.decode threw', 'The transaction is held as unsure.'],
  'background-sync': [
    'Background Sync could not be registered',
    'Queued writes are sent while a tab is open.',
  ],
  'file-unread': ['A stored page or file could not be read', 'It counts as missing.'],
  'file-unsaved': ['A page or file could not be stored', 'It is stored when it next loads.'],
  precache: [
    'Precaching did not finish',
    'It goes on at the next page load. The last whole version serves until then.',
  ],
  claim: ['The worker could not take control of a page', 'It does at the page’s next load.'],
  removal: [
    'A step of uninstalling failed',
    'The other steps go on, and the kill switch tries again at each page load.',
  ],
  background: ['Work that nobody was waiting for failed', 'The app already had its answer.'],
};
