/** What replays have made of one user's record, as a value and as it is stored. */
import { isRow, parseJson, printJson } from '../../../src/core/json.js';
import type { ServerEdits } from '../../../src/core/replay/server-edits.js';
import type { EtagEdit } from '../../../src/core/replay/locks.js';
import { parseUser, type User } from '../user.js';

export interface RecordAliases {
  user: User;
  /** The session in which it was last added to, and when. */
  session?: string;
  time: number;
  /** What the record's URL lies beneath, and its key there now. */
  collection: string;
  id: string;
  /** Keys that the app may still know the record by. */
  formerIds: string[];
  drift: ServerEdits;
  etag?: EtagEdit;
}

/** They lie in the `ids` table, after the temporary ids, whose keys are digits. */
export const ALIASES_PREFIX = 'record ';

export const recordAliasesKey = ({
  user,
  collection,
  id,
}: Pick<RecordAliases, 'user' | 'collection' | 'id'>): string =>
  `${ALIASES_PREFIX}${user.text} ${collection} ${id}`;

export const storedRecordAliases = (aliasesOfRecord: RecordAliases): string =>
  printJson({ ...aliasesOfRecord, user: aliasesOfRecord.user.text });

/** `undefined` for a damaged record. */
export function parseRecordAliases(text: string): RecordAliases | undefined {
  const record: unknown = parseJson(text);
  const { user, ...rest } = (record ?? {}) as Omit<RecordAliases, 'user'> & { user: string };
  return typeof user === 'string' && isRow(rest.drift) && Array.isArray(rest.formerIds)
    ? { ...rest, user: parseUser(user) }
    : undefined;
}
