/**
 * Every reason that the judge accepts for a difference from the online run, with the most histories in a
 * thousand that may need it. A new name or a higher ceiling is a loss to users: mend the worker instead.
 */

/** The write is held or failed, its caller got an error, or a `conflict` event named it. */
const TOLD = {
  'the worker was killed before it answered': 220,
  'somebody else changed the record': 180,
  'a conflict event fired': 90,
  'its transaction has stopped': 75,
  'this write alone never gets through': 45,
  'a reply about the record was lost': 40,
  "an earlier edit of the record waits for the app's choice": 40,
  'a redirect may have made a GET of it': 20,
  'it names a record whose create has stopped': 12,
  'the copy had a title that was refused': 12,
  'the copy had a value from a write that was reported': 12,
  'look-first is unsure': 8,
  'an empty reply hid the new key': 8,
  'the copy showed an edit that is still held': 6,
  'the reply to a batch was lost': 4,
  'somebody changed the new row': 4,
  'the server repeated its refusal of a first attempt': 4,
  'a counter rose while the reply was lost': 4,
  'the app had an empty reply itself, and could not reload its copy': 4,
  'the server respelled a value whose reply was lost': 4,
};

/** It would have gone the same way online. */
const AS_ONLINE = {
  'it is refused online too': 200,
  'the app had the error of a first attempt': 25,
  'the record to delete was gone': 22,
  'a first attempt goes as it would online': 10,
  'the worker knew more than the app': 8,
  'the record had the values already': 4,
};

/** Nobody is told. Only the server could prevent these, and the manual lists them as limits. */
const SILENT = {
  'an edit is repeated after a lost reply': 70,
  'at least once, on a server that ignores keys': 42,
  'a batch is not merged': 14,
  'the change came after the reread': 10,
  'somebody changed the row that look-first looked for': 4,
  'the reread failed': 4,
};

export const EXCUSES = { ...TOLD, ...AS_ONLINE, ...SILENT };

export const isSilent = (excuse) => excuse in SILENT;
