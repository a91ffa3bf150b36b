/** A refusal may show that the server has a lock which only the user's own writes have outdated. */
import { utf8 } from '../../../src/core/http/hashes.js';
import { parseJson, printJson, type Row } from '../../../src/core/json.js';
import { withLeaves, type Leaf } from '../../../src/core/replay/leaves.js';
import { missingLocks, newerLocks } from '../../../src/core/replay/locks.js';
import { changeText } from '../queue/resolution.js';
import type { WriteEvent } from '../queue/transitions.js';
import type { Outgoing, ReplayReply } from './context.js';
import { locksCarriedBy, type ReplayPlan } from './plan.js';
import type { Subject } from './subject.js';

export const isOutdated = ({ response: { status } }: ReplayReply): boolean =>
  status === 409 || status === 412;

const asksFor = ({ response: { status }, text }: ReplayReply, { path }: Leaf): boolean =>
  [409, 412, 428].includes(status) || ([400, 422].includes(status) && text.includes(path.at(-1)!));

/** An edit of a record that was made offline lacks the lock that the create's reply would have given the app. */
function withMissingLocks(
  outgoing: Outgoing,
  { edit, path }: Subject,
  reply: ReplayReply,
): WriteEvent[] {
  const { write, change } = outgoing;
  const isEdit = change && /^(PUT|PATCH)$/.test(write.method) && path !== undefined;
  const locks =
    isEdit && !locksCarriedBy(outgoing).ifMatch
      ? missingLocks(edit).filter((lock) => asksFor(reply, lock))
      : [];
  if (!locks.length) return [];
  const envelope = path?.split('.') ?? [];
  const inBody = locks.map((lock) => ({ ...lock, path: [...envelope, ...lock.path] }));
  const fields = {
    body: utf8(printJson(withLeaves(parseJson(write.body) as Row, inBody))),
    change: changeText(outgoing, { before: change!.before && withLeaves(change!.before, locks) }),
    heavy: write.heavy,
  };
  // The app's copy may lack other fields too, so only the lock can tell what a merge would undo.
  return [
    { type: 'rewritten', fields },
    { type: 'noted', notes: { unmerged: true } },
  ];
}

/** What lets the write go again with a lock that it lacked, or had an old value of. Nothing if there is none. */
export function afterRefusedLock(
  outgoing: Outgoing,
  { subject, isConditional }: ReplayPlan,
  reply: ReplayReply,
): WriteEvent[] {
  if (!subject) return [];
  const count = (isOutdated: boolean) =>
    newerLocks({ ...subject.edit, isOutdated }, locksCarriedBy(outgoing)).length;
  if (isOutdated(reply) && !outgoing.write.rebase.outdated && count(true) > count(false))
    return [{ type: 'noted', notes: { outdated: true } }];
  const isRaced = isConditional && reply.response.status === 412;
  return isRaced ? [] : withMissingLocks(outgoing, subject, reply);
}
