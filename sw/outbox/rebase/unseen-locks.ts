/** An edit of a record that was made offline lacks the lock that the create's reply would have given the app. */
import { utf8 } from '../../../src/core/hashes.js';
import { parseJson, printJson, type Row } from '../../../src/core/json.js';
import { stampedLocks } from '../../../src/core/replay/drift.js';
import { at, leavesOf, withLeaves, type Leaf } from '../../../src/core/replay/leaves.js';
import { isNamedAsLock } from '../../../src/core/replay/locks.js';
import type { Replayed } from '../../../src/core/replay/replayed.js';
import { timeIn } from '../../../src/core/spelling.js';
import type { Write } from '../../storage/stored-write.js';
import { changeText } from '../queue/resolution.js';
import type { Reply, Sender } from '../send/sender.js';
import type { Subject } from './subject.js';

/** As the replies to the user's own writes gave them. Beside a version, a time of change is no lock. */
function missingLocks({ drift, sent }: Replayed): Leaf[] {
  // A body that has a version lacks no lock.
  if (leavesOf(sent).some((leaf) => isNamedAsLock(leaf) && !timeIn(leaf.value))) return [];
  const locks = stampedLocks(drift);
  const versions = locks.filter(({ value }) => !timeIn(value));
  return (versions.length ? versions : locks).filter(({ path }) => at(sent, path) === undefined);
}

const asksFor = ({ response: { status }, text }: Reply, { path }: Leaf): boolean =>
  [409, 412, 428].includes(status) || ([400, 422].includes(status) && text.includes(path.at(-1)!));

/** The write as the app would have made it online, if the server has refused it for want of a lock. */
export function withUnseenLocks(
  sender: Sender,
  { edit, path }: Subject,
  reply: Reply,
): Partial<Write> | undefined {
  const { write, headers, change } = sender;
  const isEdit = /^(PUT|PATCH)$/.test(write.method) && path !== undefined;
  if (!isEdit || new Headers(headers).has('if-match')) return undefined;
  const locks = missingLocks(edit).filter((lock) => asksFor(reply, lock));
  if (!locks.length) return undefined;
  const envelope = path?.split('.') ?? [];
  const inBody = locks.map((lock) => ({ ...lock, path: [...envelope, ...lock.path] }));
  const before = change!.before && withLeaves(change!.before, locks);
  return {
    body: utf8(printJson(withLeaves(parseJson(write.body) as Row, inBody))),
    change: changeText(sender, { before }),
    heavy: write.heavy,
    // The app's copy may lack other fields too, so only the lock can tell what a merge would undo.
    unmerged: true,
  };
}
