/**
 * A replay adds no field to a PUT and removes none. So it may erase a value that the user never saw, or
 * bring back one that was removed, and the app must hear of that.
 */
import type { Row } from '../../src/core/json.js';
import type { Conflict } from '../../src/core/protocol.js';
import { at, type Leaf } from '../../src/core/replay/leaves.js';
import { isEcho } from '../../src/core/replay/rebase.js';
import { isBlank, unseenOmitted, unseenRemoved } from '../../src/core/replay/unseen.js';
import type { OutboxContext } from './context.js';
import { conflictIn, type Plan } from './plan.js';
import type { Result } from './result.js';
import type { Sender } from './sender.js';
import { itemUrl, sightingIn } from './subject.js';

/** For a write that the server has taken. Nothing for the fields whose clash was reported beforehand. */
export async function undoneBy(
  { platform }: OutboxContext,
  sender: Sender,
  { subject, theirs, conflict }: Plan,
  result: Result | undefined,
): Promise<Conflict<Row> | undefined> {
  if (!subject || !theirs || !sender.change || sender.write.method !== 'PUT') return undefined;
  const { edit, place } = subject;
  const atRisk = [
    ...unseenOmitted(edit, theirs.row).filter(({ value }) => !isBlank(value)),
    ...unseenRemoved(edit, theirs.row).filter((leaf) => isEcho(edit, leaf)),
  ].filter(({ path }) => !conflict?.fields.includes(path.join('.')));
  const undoneIn = (row: Row): Leaf[] =>
    atRisk.filter(({ path }) => isBlank(at(row, path)) !== isBlank(at(theirs.row, path)));

  if (!(result ? undoneIn(result.row) : atRisk).length) return undefined;
  // A reply may hold less than the record does, or only repeat the body.
  const again =
    !result?.isReread && (await sender.reread(itemUrl(subject)).catch(platform.tolerate('reread')));
  const after = (again && sightingIn(again, place)) || result;
  const undone = after ? undoneIn(after.row) : [];
  return undone.length ? conflictIn(sender, { subject, theirs }, undone) : undefined;
}
