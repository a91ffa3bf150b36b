/** Some servers take a record's version in the query, as in `DELETE /todos/1?version=3`. */
import { stampedLocks } from '../../../src/core/replay/drift.js';
import { clashesWithActions } from '../../../src/core/replay/rebase.js';
import type { Replayed } from '../../../src/core/replay/replayed.js';
import { isScalar } from '../../../src/core/spelling.js';

/** `rev` stands for the field `_rev`. */
const lettersOf = (name: string): string => name.toLowerCase().replace(/[^a-z]/g, '');

/** What the user's own writes have made of the lock that goes by this name and had this value. */
function newerLock({ drift }: Replayed, name: string, given: string): string | undefined {
  const lock = stampedLocks(drift).find(
    ({ path, value, was }) =>
      isScalar(value) &&
      lettersOf(path.at(-1)!) === lettersOf(name) &&
      was.some((old) => isScalar(old) && `${old}` === given),
  );
  return lock && `${lock.value as string}`;
}

/** For a write that the server has refused as outdated. Every other byte of the URL stays. */
export function withQueryLocks(url: string, edit: Replayed): string {
  if (clashesWithActions(edit).length) return url;
  return url.replace(/(?<=[?&])([^=&#]+)=[^&#]*/g, (pair, spelled: string) => {
    const [[name, value]] = [...new URLSearchParams(pair)] as [[string, string]];
    const newer = newerLock(edit, name, value);
    return newer === undefined ? pair : `${spelled}=${encodeURIComponent(newer)}`;
  });
}
