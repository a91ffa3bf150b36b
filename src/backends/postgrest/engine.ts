/** PostgREST, and so Supabase. See docs/back-ends/supabase.md. */
import { ifSure, orDoubt } from '../../model/doubt.js';
import type { Engine } from '../engine.js';
import { answer } from './answer.js';
import { HEADERS } from './requests/calls.js';
import { confirm, isRepeat } from './writes/confirm.js';
import { draft } from './writes/draft.js';
import { notesOf } from './writes/mutations.js';
import { nextPage } from './requests/next-page.js';
import type { PostgrestOptions } from './options.js';
import { keyIn, readHeaders, recordOf, recordUrl, statementFor } from './records.js';
import { mayDrawOnOthers, tablesInUrl } from './relations/references.js';
import { widen } from './requests/widen.js';
import { wholeLists } from './requests/whole-lists.js';

export const engine: Engine<PostgrestOptions> = {
  headers: HEADERS,
  idleHeaders: ['x-client-info', 'x-retry-count'],
  collectionsIn: (url, options) => tablesInUrl(url, options).map(encodeURIComponent),
  mayDrawOnOthers,
  answer: (call, storedTables) => orDoubt(() => answer(call, storedTables)),
  draft,
  confirm,
  isRepeat,
  nextPage,
  keyIn,
  recordUrl,
  statementFor,
  wholeLists,
  readHeaders,
  recordOf: (...args) => ifSure(() => recordOf(...args)),
  confirmAs: (write, row) => ({ stamps: notesOf(write).stamps ?? [], met: [row] }),
  widen: (call, table, options) => ifSure(() => widen(call, table, options)),
};
