/** An edit that is being replayed, with what the app knew when it made it. */
import { isRow, type Json, type Row } from '../json.js';
import { isScalar } from '../spelling.js';
import type { Drift } from './drift.js';

export interface Replayed {
  method: string;
  /** The fields that the app sent. */
  sent: Row;
  /** The app's copy when it wrote. */
  base?: Row;
  madeAt: number;
  keyField: string;
  drift: Drift;
  /** The server has refused it as outdated, so any stamped value in it may be a lock. */
  isOutdated?: boolean;
  /** Whether the server is known to erase this field when a PUT leaves it out. */
  drops?(name: string): boolean;
}

/** The server's value as an app would send it that sends `mine`: a related record as its key, a decimal as a number. */
export function inFormOf(mine: Json, theirs: Json | undefined): Json | undefined {
  if (Array.isArray(mine) && Array.isArray(theirs) && isScalar(mine[0]))
    return theirs.map((item) => inFormOf(mine[0]!, item) ?? item);
  if (isScalar(mine) && isRow(theirs)) return theirs.id ?? theirs._id;
  const isDecimal =
    typeof mine === 'number' && typeof theirs === 'string' && /^-?\d{1,12}(\.\d+)?$/.test(theirs);
  return isDecimal ? Number(theirs) : theirs;
}
