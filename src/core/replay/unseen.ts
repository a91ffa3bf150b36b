/**
 * The server's values that an edit would undo though the user never saw them. Where the app's copy lacks
 * a field, somebody may have added it, or a list may only have left it out.
 */
import { isRow, type Row } from '../json.js';
import { isBlank, isRespelling } from '../spelling.js';
import { expectedFrom } from './drift.js';
import { at, covers, leavesOf, type Leaf } from './leaves.js';
import { isNamedAsLock } from './locks.js';
import { inFormOf, type Replayed } from './replayed.js';

const isData = ({ keyField }: Replayed, leaf: Leaf): boolean =>
  leaf.path.join() !== keyField && !isNamedAsLock(leaf);

/** The edit's values for fields that its copy lacks, where the server has others. */
export const unseenReplaced = (edit: Replayed, theirs: Row): Leaf[] =>
  leavesOf(edit.sent).filter((leaf) => {
    const value = at(theirs, leaf.path);
    return (
      value != null &&
      isData(edit, leaf) &&
      at(edit.base, leaf.path) === undefined &&
      !isRespelling(leaf.value, inFormOf(leaf.value, value))
    );
  });

/** The server's values that a PUT leaves out, and that are not those of the app's copy. */
export function unseenOmitted(edit: Replayed, theirs: Row): Leaf[] {
  const { method, sent, base = {}, drift, madeAt } = edit;
  if (method !== 'PUT') return [];
  const expected = expectedFrom(base, drift, madeAt);
  return leavesOf(theirs).filter(
    (leaf) =>
      leaf.value !== null &&
      isData(edit, leaf) &&
      !covers(sent, leaf) &&
      !isRespelling(at(expected, leaf.path), leaf.value),
  );
}

/**
 * The edit's values for fields of its copy that the server's record lacks. Somebody may have removed them,
 * or the server may never show them.
 */
export function unseenRemoved(edit: Replayed, theirs: Row): Leaf[] {
  // A related record may be given as its key.
  const isInScalar = ({ path }: Leaf) =>
    path.some((_, i) => {
      const above = at(theirs, path.slice(0, i));
      return above != null && !isRow(above);
    });
  return leavesOf(edit.sent).filter(
    (leaf) =>
      !isBlank(leaf.value) &&
      isData(edit, leaf) &&
      at(edit.base, leaf.path) != null &&
      at(theirs, leaf.path) === undefined &&
      !isInScalar(leaf),
  );
}
