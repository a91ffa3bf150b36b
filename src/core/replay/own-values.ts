/** The values beside its locks that the replies to the user's own earlier writes would have given the app. */
import { serverEditOf } from './server-edits.js';
import { at, leavesOf, type Leaf } from './leaves.js';
import { clashesWithActions } from './merge.js';
import { hasSameForm, isEcho, isKey, isWholeRecord, type Replayed } from './replayed.js';
import { movesLikeLock } from './server-fields.js';

/** A new key, and in a whole record any value that the user only repeats. */
export function ownValues(edit: Replayed, hasReread: boolean): Leaf[] {
  const { sent, base = {}, madeAt, drift, server } = edit;
  const leaves = leavesOf(sent);
  const isWhole = isWholeRecord(edit);
  const keepsLocks = clashesWithActions(edit).length > 0;
  const replacesUnknown = () =>
    leaves.some(
      (leaf) =>
        !isEcho(edit, leaf) &&
        serverEditOf(drift, { ...leaf, value: at(base, leaf.path) ?? null })?.cause === 'unknown',
    );
  return leaves.flatMap((leaf) => {
    const known = serverEditOf(drift, leaf);
    if (!known || !hasSameForm(leaf.value, known.now) || leaves.length < 2) return [];
    const newer = { ...leaf, value: known.now };
    if (isKey(edit, leaf) && known.cause === 'stamped') return newer;
    if (keepsLocks && movesLikeLock(server, leaf, known.now)) return [];
    const isTrusted = known.cause !== 'unknown' || (!hasReread && !replacesUnknown());
    return isWhole && isEcho(edit, leaf) && madeAt < known.time && isTrusted ? newer : [];
  });
}
