/** Recognises the record that a create made, or an edit renamed, when the server's reply has not come. */
import { field, isRow, type Row } from '../../core/json.js';
import { isSameRecord } from '../../core/replay/identity.js';
import { at, leavesOf } from '../../core/replay/leaves.js';
import { idFieldOf, idOf } from '../../core/records/shapes.js';
import { isRespelling, lettersIn } from '../../core/records/spelling.js';
import type { Edit } from './changes.js';
import type { Stored } from './stored.js';

/** Compares a record as it was sent with one of the server's, leaving out the key. */
export type Likeness = (sent: Row, row: Row, keyField?: string) => boolean;

/** Every field that both have is equal but for its spelling, and there is one. Servers add fields and hide others. */
export const resembles: Likeness = (sent, row, keyField) => {
  let compared = false;
  for (const name in sent) {
    const [mine, theirs] = [sent[name], field(row, name)];
    if (name === keyField || theirs === undefined) continue;
    if (!(isRow(mine) && isRow(theirs) ? resembles(mine, theirs) : isRespelling(mine, theirs)))
      return false;
    compared = true;
  }
  return compared;
};

/**
 * The server may have made `row` of it, in some way of its own: the longest text that was sent is in
 * the row, or was cut down to what is there. With no text to go by, it may have made any row.
 */
export const mayResemble: Likeness = (sent, row, keyField) => {
  const [longest] = leavesOf(sent)
    .filter(
      ({ path, value }) =>
        path[0] !== keyField && /\p{L}{2}/u.test(lettersIn(value)) && lettersIn(at(row, path)),
    )
    .map(({ path, value }) => ({ mine: lettersIn(value), theirs: lettersIn(at(row, path)) }))
    .sort((a, b) => b.mine.length - a.mine.length);
  return !longest || longest.theirs.includes(longest.mine) || longest.mine.includes(longest.theirs);
};

/** The keys of the rows that look like `sent`, whose own key is a temporary one. */
export function lookAlikes(
  sent: Row,
  rows: Iterable<Row | undefined>,
  idField?: string,
  isAlike = resembles,
): string[] {
  const keyField = idFieldOf(sent, idField);
  const ids: string[] = [];
  for (const row of rows) if (row && isAlike(sent, row, keyField)) ids.push(idOf(row, idField)!);
  return ids;
}

/** The keys of all known records that look like `sent`. */
export const knownLookAlikes = (sent: Row, known: Stored, isAlike = resembles): string[] => [
  ...new Set(
    [...known.lists, ...known.confirmed].flatMap((source) =>
      lookAlikes(sent, 'rows' in source ? source.rows : [source.row], known.format.id, isAlike),
    ),
  ),
];

/** The key that the edit's record has now, in a list that lacks the old one. */
export function newKeyOf(
  { id, before }: Edit,
  { lists, format: { id: keyField } }: Stored,
): string | undefined {
  if (!keyField || !before) return undefined;
  const row = lists
    .flatMap((list) => (list.find(id) ? [] : list.rows))
    .find((row) => isSameRecord(before, row, keyField));
  return row && idOf(row, keyField);
}
