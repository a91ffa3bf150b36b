/** What replays have made of one user's record, as a value and as it is stored. */
import { isRow, parseJson, printJson } from '../../src/core/json.js';
import type { Drift } from '../../src/core/replay/drift.js';
import type { EtagDrift } from '../../src/core/replay/locks.js';
import { parseUser, type User } from './user.js';

export interface Lineage {
  user: User;
  /** The session in which it was last added to, and when. */
  session?: string;
  time: number;
  /** What the record's URL lies beneath, and its key there now. */
  collection: string;
  id: string;
  /** Keys that the app may still know the record by. */
  formerIds: string[];
  drift: Drift;
  etag?: EtagDrift;
}

/** They lie in the `ids` table, after the temporary ids, whose keys are digits. */
export const LINEAGE_PREFIX = 'record ';

export const lineageKey = ({
  user,
  collection,
  id,
}: Pick<Lineage, 'user' | 'collection' | 'id'>): string =>
  `${LINEAGE_PREFIX}${user.text} ${collection} ${id}`;

export const storedLineage = (lineage: Lineage): string =>
  printJson({ ...lineage, user: lineage.user.text });

/** `undefined` for a damaged record. */
export function parseLineage(text: string): Lineage | undefined {
  const record: unknown = parseJson(text);
  const { user, ...rest } = (record ?? {}) as Omit<Lineage, 'user'> & { user: string };
  return typeof user === 'string' && isRow(rest.drift) && Array.isArray(rest.formerIds)
    ? { ...rest, user: parseUser(user) }
    : undefined;
}
