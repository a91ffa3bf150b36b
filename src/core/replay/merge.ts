/** The three-way merge: the app's copy, the user's edit of it, and the server's record now. */
import { sameJson, type Json, type Row } from '../json.js';
import { isBlank, isRespelling } from '../records/spelling.js';
import { serverEditOf, expectedFrom } from './server-edits.js';
import { at, isAt, leavesOf, withLeaves, type Leaf } from './leaves.js';
import {
  hasSameForm,
  inFormOf,
  isBookkeeping,
  isEcho,
  isKey,
  isServersOwn,
  isWholeRecord,
  type Replayed,
} from './replayed.js';
import {
  hasAdvanced,
  isSameValue,
  isStamp,
  mayBeLock,
  mayBeStamp,
  movesLikeLock,
} from './server-fields.js';
import { unseenOmitted, unseenRemoved, unseenReplaced } from './unseen.js';

export interface Merge {
  /** Somebody else has changed the record. */
  isChanged: boolean;
  /** The fields that both changed. */
  clashes: Leaf[];
  /** Those, and the fields in which the app's body would undo what may be theirs. */
  contested: Leaf[];
  /** Their values of the fields that the user left alone in a whole record. */
  theirValues: Leaf[];
  /** Those of them that may go unasked. Where the edit would undo anything, a lock is left to do its work. */
  safeValues: Leaf[];
  /** The record with both sides' changes, and the user's where they meet. */
  merged: Row;
}

/**
 * The fields that the edit gives a new value, and that changed across an earlier action. Somebody else
 * may have set them just then, so they count as changed by both.
 */
export function clashesWithActions(edit: Replayed): Leaf[] {
  const { sent, base, drift, madeAt, server } = edit;
  return leavesOf(sent).filter((leaf) => {
    const known = serverEditOf(drift, { ...leaf, value: at(base, leaf.path) ?? null });
    return (
      known?.isByAction &&
      madeAt < known.time &&
      !isBookkeeping(edit, leaf) &&
      !isEcho(edit, leaf) &&
      !isSameValue(server, leaf, leaf.value, known.now)
    );
  });
}

/** The fields that somebody else has given another value. */
function changedByOthers({ server }: Replayed, expected: Row, theirs: Row): Leaf[] {
  return leavesOf(expected).filter((leaf) => {
    const value = at(theirs, leaf.path);
    return value !== undefined && !isSameValue(server, leaf, leaf.value, value);
  });
}

/** A lock moves only along with some other field. One that has moved alone is data, whatever its name. */
const movedAlong = (edit: Replayed, changed: Leaf[], leaf: Leaf): boolean =>
  mayBeStamp(edit.server, leaf) && changed.some((other) => !mayBeStamp(edit.server, other));

/** A delete meets every change of theirs. */
export function mergeDelete(edit: Replayed, theirs: Row): Merge {
  const changed = changedByOthers(edit, expectedFrom(edit.base!, edit.drift, edit.madeAt), theirs);
  const clashes = changed.filter(
    (leaf) => !isKey(edit, leaf) && !isServersOwn(edit, leaf) && !movedAlong(edit, changed, leaf),
  );
  const isChanged = changed.length > 0;
  return { isChanged, clashes, contested: clashes, theirValues: [], safeValues: [], merged: {} };
}

/** What the edit would undo in fields that only one side has. `undone` is known to be lost. */
function unseenIn(edit: Replayed, theirs: Row): { unseen: Leaf[]; undone: Leaf[] } {
  const replaced = unseenReplaced(edit, theirs);
  const omitted = unseenOmitted(edit, theirs);
  const removed = isWholeRecord(edit) ? unseenRemoved(edit, theirs) : [];
  const erased = omitted.filter(({ path }) => edit.drops?.(path[0]!));
  return {
    unseen: [...replaced, ...omitted.filter((leaf) => !mayBeStamp(edit.server, leaf)), ...removed],
    undone: [...replaced, ...erased]
      .filter(({ path }) => !isBlank(at(theirs, path)))
      .concat(removed),
  };
}

export function mergeEdit(edit: Replayed, theirs: Row): Merge {
  const { sent, base = {}, madeAt, drift, server } = edit;
  const expected = expectedFrom(base, drift, madeAt);
  const theirsAt = ({ path }: Leaf) => at(theirs, path);
  const changed = changedByOthers(edit, expected, theirs);
  const isWhole = isWholeRecord(edit);

  const differing = leavesOf(sent).filter((leaf) => {
    const [was, is] = [at(expected, leaf.path), theirsAt(leaf)];
    const isKnown = was !== undefined && is !== undefined;
    return isKnown && !isKey(edit, leaf) && !sameJson(was, is) && !sameJson(leaf.value, is);
  });
  const isTheirs = (leaf: Leaf) =>
    !isSameValue(server, leaf, at(expected, leaf.path), theirsAt(leaf));
  const isReal = (leaf: Leaf) =>
    isTheirs(leaf) && !isSameValue(server, leaf, leaf.value, theirsAt(leaf));
  const contested = differing.filter(
    (leaf) =>
      isReal(leaf) &&
      !isBookkeeping(edit, leaf) &&
      !(isEcho(edit, leaf) && movedAlong(edit, changed, leaf)),
  );

  // The app has shown how it turns the server's form into its own only if the two differed before.
  const keptValue = (leaf: Leaf): Json | undefined =>
    hasSameForm(leaf.value, at(expected, leaf.path))
      ? theirsAt(leaf)
      : inFormOf(leaf.value, theirsAt(leaf));
  const leftAlone = isWhole ? differing.filter((leaf) => isEcho(edit, leaf)) : [];
  const keepable = leftAlone.filter(
    (leaf) => keptValue(leaf) !== undefined && hasSameForm(leaf.value, keptValue(leaf)),
  );

  const doubted = clashesWithActions(edit).filter((leaf) => !isTheirs(leaf));
  const isChanged = doubted.length + changed.length > 0;
  const { unseen, undone } = unseenIn(edit, theirs);
  // Where somebody is known to have written, what is undone may be their doing.
  const plain = [
    ...contested.filter((leaf) => !keepable.includes(leaf)),
    ...doubted,
    ...(isChanged ? undone : []),
  ];
  const mayBeItsLock = (leaf: Leaf) =>
    movesLikeLock(server, leaf, keptValue(leaf)!) &&
    (isStamp(server, leaf) || hasAdvanced(leaf.value, keptValue(leaf)));
  const leftStale = plain.length + unseen.length ? keepable.filter(mayBeItsLock) : [];
  // If it is no lock after all, their value is undone. A version may have moved along with an unseen field.
  const isVersion = (leaf: Leaf) => typeof leaf.value === 'number' && mayBeLock(server, leaf);
  const clashes = plain.length
    ? plain
    : leftStale.filter((leaf) => contested.includes(leaf) && !isVersion(leaf));
  const asTheirs = (leaf: Leaf): Leaf => ({ ...leaf, value: keptValue(leaf)! });
  const own = leavesOf(sent).filter(
    (leaf) =>
      theirsAt(leaf) === undefined ||
      (!isStamp(server, leaf) && (!isEcho(edit, leaf) || clashes.some(isAt(leaf)))),
  );
  return {
    isChanged,
    clashes,
    contested: [...contested, ...unseen],
    theirValues: keepable.map(asTheirs),
    safeValues: keepable.filter((leaf) => !leftStale.includes(leaf)).map(asTheirs),
    merged: withLeaves(theirs, own),
  };
}

/** Whether the server's record has every value that the edit changes, and it changes some. */
export function showsIn(edit: Replayed, theirs: Row): boolean {
  const { sent, base, server } = edit;
  const intended = leavesOf(sent).filter(
    (leaf) =>
      !isBookkeeping(edit, leaf) &&
      !isKey(edit, leaf) &&
      !isSameValue(server, leaf, leaf.value, at(base, leaf.path)),
  );
  const isThere = (leaf: Leaf) =>
    at(theirs, leaf.path) !== undefined &&
    isSameValue(server, leaf, leaf.value, at(theirs, leaf.path));
  return intended.length > 0 && intended.every(isThere);
}

/** Whether the server's record has none of the values that the edit changes, in any spelling, and it changes some. */
export function isAbsentFrom(edit: Replayed, theirs: Row): boolean {
  const intended = leavesOf(edit.sent).filter((leaf) => !isEcho(edit, leaf) && !isKey(edit, leaf));
  const isAbsent = ({ path, value }: Leaf) =>
    at(theirs, path) === undefined
      ? // What is no field of the record may be an instruction, which would leave no such trace.
        typeof value === 'string'
      : sameJson(at(edit.base, path), at(theirs, path)) || !isRespelling(value, at(theirs, path));
  return intended.length > 0 && intended.every(isAbsent);
}
