/** A replay adds no field to a PUT, so that may erase one which the user never saw. The app must hear of it. */
import type { Row } from '../../src/core/json.js';
import type { Conflict } from '../../src/core/protocol.js';
import { at } from '../../src/core/replay/leaves.js';
import { isBlank, unseenOmitted } from '../../src/core/replay/unseen.js';
import type { OutboxContext } from './context.js';
import { conflictIn, type Plan } from './plan.js';
import type { Reply, Sender } from './sender.js';
import { itemUrl, sightingIn } from './subject.js';

/** For a write that the server has taken. Nothing for the fields whose clash was reported beforehand. */
export async function erasureBy(
  { platform }: OutboxContext,
  sender: Sender,
  { subject, theirs, conflict }: Plan,
  reply: Reply,
): Promise<Conflict<Row> | undefined> {
  if (!subject || !theirs || !sender.change) return undefined;
  const atRisk = unseenOmitted(subject.edit, theirs.row).filter(
    ({ path, value }) => !isBlank(value) && !conflict?.fields.includes(path.join('.')),
  );
  const missingFrom = (row?: Row) => atRisk.filter(({ path }) => isBlank(at(row, path)));
  if (!missingFrom(sightingIn(reply, subject.place)?.row).length) return undefined;
  // A reply may hold less than the record does.
  const again = await sender.reread(itemUrl(subject)).catch(platform.tolerate('reread'));
  const after = (again && sightingIn(again, subject.place)) ?? sightingIn(reply, subject.place);
  const erased = after ? missingFrom(after.row) : [];
  return erased.length ? conflictIn(sender, { subject, theirs }, erased) : undefined;
}
