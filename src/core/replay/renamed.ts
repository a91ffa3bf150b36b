/** Recognises a record whose key an edit has just changed, when the reply does not give it. */
import type { Row } from '../json.js';
import { lettersIn } from '../spelling.js';
import { leavesOf } from './leaves.js';
import { isEcho, showsIn } from './rebase.js';
import type { Replayed } from './replayed.js';

/** The row has all that the edit changed, and its key is made of a text that the edit gave. */
export function isRenamedBy(edit: Replayed, row: Row): boolean {
  const key = lettersIn(row[edit.keyField]);
  const isInKey = (text: string) => !!text && (key.includes(text) || text.startsWith(key));
  return (
    !!key &&
    showsIn(edit, row) &&
    leavesOf(edit.sent).some((leaf) => !isEcho(edit, leaf) && isInKey(lettersIn(leaf.value)))
  );
}
