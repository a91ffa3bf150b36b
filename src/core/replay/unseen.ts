/**
 * The server's values that an edit would undo though the user never saw them. Where the app's copy lacks
 * a field, somebody may have added it, or a list may only have left it out.
 */
import { isRow, type Row } from '../json.js';
import { isBlank } from '../records/spelling.js';
import { expectedFrom } from './server-edits.js';
import { at, covers, leavesOf, type Leaf } from './leaves.js';
import { inFormOf, isBookkeeping, isKey, isServersOwn, type Replayed } from './replayed.js';
import { isSameValue } from './server-fields.js';

/** The edit's values for fields that its copy lacks, where the server has others. */
export const unseenReplaced = (edit: Replayed, theirs: Row): Leaf[] =>
  leavesOf(edit.sent).filter((leaf) => {
    const value = at(theirs, leaf.path);
    return (
      value != null &&
      !isKey(edit, leaf) &&
      !isBookkeeping(edit, leaf) &&
      at(edit.base, leaf.path) === undefined &&
      !isSameValue(edit.server, leaf, leaf.value, inFormOf(leaf.value, value))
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
      !isKey(edit, leaf) &&
      !isServersOwn(edit, leaf) &&
      !covers(sent, leaf) &&
      !isSameValue(edit.server, leaf, at(expected, leaf.path), leaf.value),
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
      !isKey(edit, leaf) &&
      !isServersOwn(edit, leaf) &&
      at(edit.base, leaf.path) != null &&
      at(theirs, leaf.path) === undefined &&
      !isInScalar(leaf),
  );
}
