/** Works out the few values in which a replayed edit may differ from the app's own. */
import { isRow, sameJson, type Json, type Row } from '../json.js';
import { mergeRecords } from '../merge.js';
import { isBlank, isRespelling, isScalar, timeIn } from '../spelling.js';
import { driftOf, expectedFrom, hasSurprises, type FieldDrift } from './drift.js';
import { at, covers, leavesOf, nameOf, withLeaves, type Leaf } from './leaves.js';
import { isNamedAsLock, mayBeLock } from './locks.js';
import { inFormOf, type Replayed } from './replayed.js';
import { unseenOmitted, unseenRemoved, unseenReplaced } from './unseen.js';

/** What somebody else has done to the record, as it bears on this edit. */
export interface OthersChanges {
  any: boolean;
  /** The fields that both changed. */
  clashes: Leaf[];
  /** Those, and the fields in which the app's body would undo what may be theirs. */
  contested: Leaf[];
  /** Their values of fields that the user left alone in a whole record. */
  keepable: Leaf[];
  /** The record has a value that the body would undo, or lacks, and that cannot be kept. */
  hasUnkeepable: boolean;
}

export const isEcho = ({ base }: Replayed, { path, value }: Leaf): boolean =>
  sameJson(value, inFormOf(value, at(base, path)));

const formOf = (value: NonNullable<Json>): string =>
  Array.isArray(value) ? 'list' : isRow(value) ? 'record' : typeof value.valueOf();

/** A server may take a key where it gives a record, so only a value of the same form is known to be taken. */
function hasSameForm(mine: Json | undefined, theirs: Json | undefined): boolean {
  if (mine == null || theirs == null)
    return [mine, theirs].every((value) => value == null || isScalar(value));
  return (
    formOf(mine) === formOf(theirs) &&
    (!Array.isArray(mine) || hasSameForm(mine[0], (theirs as Json[])[0]))
  );
}

/** A PUT with every field of the app's copy, but for the key and what the server stamps. Any other body is all intent. */
export function isWholeRecord({ method, sent, base, keyField, drift }: Replayed): boolean {
  const isServers = (leaf: Leaf) =>
    leaf.path.join() === keyField || (isNamedAsLock(leaf) && !!driftOf(drift, leaf));
  return (
    method === 'PUT' &&
    !!base &&
    leavesOf(base).every((leaf) => covers(sent, leaf) || isServers(leaf))
  );
}

/** The app's copy shows what earlier writes sent, such as `{ add: 1 }`. What the server never gives back is no field. */
export function withoutInstructions(edit: Replayed, theirs: Row): Replayed {
  const fields = Object.entries(edit.base ?? {}).filter(
    ([name]) => Object.hasOwn(theirs, name) || Object.hasOwn(edit.sent, name),
  );
  return { ...edit, base: Object.fromEntries(fields) };
}

/**
 * The fields that the edit gives a new value, and that changed across an earlier action. Somebody else
 * may have set them just then, so they count as changed by both.
 */
export function clashesWithActions(edit: Replayed): Leaf[] {
  const { sent, base, drift, madeAt } = edit;
  return leavesOf(sent).filter((leaf) => {
    const known = driftOf(drift, { ...leaf, value: at(base, leaf.path) ?? null });
    return (
      known?.isByAction &&
      madeAt < known.time &&
      !isNamedAsLock(leaf) &&
      !isEcho(edit, leaf) &&
      !isRespelling(leaf.value, known.now)
    );
  });
}

/** The locks in the app's copy that an earlier write has outdated from a value that was never seen. */
const unfollowedLocks = (edit: Replayed): Leaf[] =>
  leavesOf(edit.base ?? {}).filter((leaf) => {
    const known = edit.drift[nameOf(leaf.path)];
    return (
      known?.cause === 'stamped' &&
      edit.madeAt < known.time &&
      isNamedAsLock(leaf) &&
      ![known.now, ...known.was].some((value) => sameJson(value, leaf.value))
    );
  });

/** Follows those, if the user's own write was the last and left the record just as the app's copy shows it. */
export function withLocksFollowed(edit: Replayed, latest: Row): Replayed {
  const followed = unfollowedLocks(edit).flatMap(({ path, value }): [string, FieldDrift][] => {
    const known = edit.drift[nameOf(path)]!;
    return sameJson(known.now, at(latest, path))
      ? [[nameOf(path), { ...known, was: [...known.was, value] }]]
      : [];
  });
  if (!followed.length || hasSurprises(edit.drift, { ...edit, went: {}, after: latest }))
    return edit;
  return { ...edit, drift: { ...edit.drift, ...Object.fromEntries(followed) } };
}

/** The values that the replies to the user's own earlier writes would have given the app. */
export function ownUpdates(edit: Replayed, hasReread: boolean): Leaf[] {
  const { sent, base = {}, madeAt, keyField, drift, isOutdated } = edit;
  const leaves = leavesOf(sent);
  const isWhole = isWholeRecord(edit);
  const keepsLocks = clashesWithActions(edit).length > 0;
  const replacesUnknown = () =>
    leaves.some(
      (leaf) =>
        !isEcho(edit, leaf) &&
        driftOf(drift, { ...leaf, value: at(base, leaf.path) ?? null })?.cause === 'unknown',
    );

  return leaves.flatMap((leaf) => {
    const known = driftOf(drift, leaf);
    // A lock never goes alone.
    if (!known || !hasSameForm(leaf.value, known.now) || leaves.length < 2) return [];
    const isLock =
      leaf.path.join() === keyField ||
      isNamedAsLock(leaf) ||
      (isOutdated && mayBeLock(leaf, known.now));
    if (keepsLocks && isLock && leaf.path.join() !== keyField) return [];
    const isTrusted = known.cause !== 'unknown' || (!hasReread && !replacesUnknown());
    const isUpdated =
      (known.cause === 'stamped' && isLock) ||
      (isWhole && isEcho(edit, leaf) && madeAt < known.time && isTrusted);
    return isUpdated ? { ...leaf, value: known.now } : [];
  });
}

export function othersChanges(edit: Replayed, theirs: Row): OthersChanges {
  const { sent, base = {}, madeAt, keyField, drift } = edit;
  const expected = expectedFrom(base, drift, madeAt);
  const theirsAt = ({ path }: Leaf) => at(theirs, path);
  const differs = (leaf: Leaf, isSame: typeof sameJson) =>
    theirsAt(leaf) !== undefined &&
    at(expected, leaf.path) !== undefined &&
    !isSame(at(expected, leaf.path), theirsAt(leaf));
  /** Each side sets the time of its own edit. */
  const isEditTime = (leaf: Leaf) =>
    isNamedAsLock(leaf) && (!!timeIn(leaf.value) || !!driftOf(drift, leaf));

  const changed = leavesOf(sent).filter(
    (leaf) =>
      leaf.path.join() !== keyField &&
      differs(leaf, sameJson) &&
      !sameJson(leaf.value, theirsAt(leaf)),
  );
  const isReal = (leaf: Leaf) =>
    differs(leaf, isRespelling) && !isRespelling(leaf.value, theirsAt(leaf));
  const leftAlone = isWholeRecord(edit) ? changed.filter((leaf) => isEcho(edit, leaf)) : [];
  // The app has shown how it turns the server's form into its own only if the two differed before.
  const keptValue = (leaf: Leaf) =>
    hasSameForm(leaf.value, at(expected, leaf.path))
      ? theirsAt(leaf)
      : inFormOf(leaf.value, theirsAt(leaf));
  const isKeepable = (leaf: Leaf) =>
    keptValue(leaf) !== undefined && hasSameForm(leaf.value, keptValue(leaf));
  const doubted =
    edit.method === 'DELETE'
      ? []
      : clashesWithActions(edit).filter((leaf) => !differs(leaf, isRespelling));
  const any = doubted.length > 0 || leavesOf(expected).some((leaf) => differs(leaf, isRespelling));
  const replaced = unseenReplaced(edit, theirs);
  const omitted = unseenOmitted(edit, theirs);
  const removed = isWholeRecord(edit) ? unseenRemoved(edit, theirs) : [];
  const unseen = [...replaced, ...omitted, ...removed];
  const erased = omitted.filter(({ path }) => edit.drops?.(path[0]!));
  // Where somebody is known to have written, these may be their doing.
  const undone = any
    ? [...replaced, ...erased].filter((leaf) => !isBlank(theirsAt(leaf))).concat(removed)
    : [];
  return {
    any,
    clashes: changed
      .filter((leaf) => !isEcho(edit, leaf) && !isEditTime(leaf) && isReal(leaf))
      .concat(doubted, undone),
    contested: changed.filter((leaf) => !isNamedAsLock(leaf) && isReal(leaf)).concat(unseen),
    keepable: leftAlone.filter(isKeepable).map((leaf) => ({ ...leaf, value: keptValue(leaf)! })),
    hasUnkeepable: leftAlone.some((leaf) => !isKeepable(leaf) && isReal(leaf)) || unseen.length > 0,
  };
}

/** Where the edit would undo something of theirs, whatever may be a lock stays as the app sent it. */
export function valuesToKeep(
  { sent }: Replayed,
  { clashes, keepable, hasUnkeepable }: OthersChanges,
): Leaf[] {
  if (!clashes.length && !hasUnkeepable) return keepable;
  return keepable.filter(({ path, value }) => !mayBeLock({ path, value: at(sent, path)! }, value));
}

/** For an edit that the app has chosen over theirs. */
export const openedLocks = (edit: Replayed, theirs: Row): Leaf[] =>
  leavesOf(edit.sent).flatMap((leaf) => {
    const value = at(theirs, leaf.path);
    const isStale =
      value !== undefined &&
      !sameJson(value, leaf.value) &&
      (isEcho(edit, leaf) || driftOf(edit.drift, leaf));
    return isStale && isNamedAsLock(leaf) ? { ...leaf, value } : [];
  });

/** Whether the server's record has every value that the edit changes, and it changes some. */
export function showsIn(edit: Replayed, theirs: Row): boolean {
  const intended = leavesOf(edit.sent).filter(
    (leaf) =>
      !isNamedAsLock(leaf) &&
      leaf.path.join() !== edit.keyField &&
      !isRespelling(leaf.value, at(edit.base, leaf.path)),
  );
  return (
    intended.length > 0 &&
    intended.every(
      ({ path, value }) => at(theirs, path) !== undefined && isRespelling(value, at(theirs, path)),
    )
  );
}

/** The record with both sides' changes, and the user's where they meet. */
export function bothSides(edit: Replayed, mine: Row, theirs: Row): Row {
  const { merged } = mergeRecords(edit.base ?? {}, mine, theirs);
  return isWholeRecord(edit)
    ? merged
    : withLeaves(
        merged,
        leavesOf(edit.sent).filter((leaf) => !isNamedAsLock(leaf)),
      );
}
