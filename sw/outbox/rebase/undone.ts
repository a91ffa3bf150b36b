/**
 * A replay adds no field to a PUT and removes none. So it may erase a value that the user never saw, or
 * bring back one that was removed, and the app must hear of that.
 */
import { parseJson, printJson, type Row } from '../../../src/core/json.js';
import type { Conflict } from '../../../src/core/worker-messages.js';
import { at, nameOf, withLeaves, type Leaf } from '../../../src/core/replay/leaves.js';
import { isEcho } from '../../../src/core/replay/replayed.js';
import { unseenOmitted, unseenRemoved } from '../../../src/core/replay/unseen.js';
import { isBlank } from '../../../src/core/records/spelling.js';
import type { Outgoing, RebaseContext } from './context.js';
import { conflictIn } from './decision.js';
import type { ReplayPlan } from './plan.js';
import type { WrittenRecord } from './result.js';
import { readRecord } from './subject.js';

/** The server's values, with `null` for a field that it lacks. */
const risksIn = ({ queue }: RebaseContext, { write }: Outgoing): Leaf[] =>
  (parseJson(queue.writes.get(write.id)?.rebase.atRisk) ?? []) as (Row & Leaf)[];

/** Saved before the write is sent, since afterwards they are gone, and its reply may be lost. */
export async function noteRisks(
  context: RebaseContext,
  outgoing: Outgoing,
  { subject, theirs, conflict }: ReplayPlan,
): Promise<void> {
  if (!subject || !theirs || !outgoing.change || outgoing.write.method !== 'PUT') return;
  const { edit } = subject;
  const known = risksIn(context, outgoing);
  const isNew = ({ path }: Leaf) =>
    !conflict?.fields.includes(path.join('.')) &&
    !known.some((risk) => nameOf(risk.path) === nameOf(path));
  const found = [
    ...unseenOmitted(edit, theirs.row).filter(({ value }) => !isBlank(value)),
    ...unseenRemoved(edit, theirs.row)
      .filter((leaf) => isEcho(edit, leaf))
      .map(({ path }) => ({ path, value: null })),
  ].filter(isNew);
  if (found.length)
    await context.queue.apply(outgoing.write, [
      { type: 'noted', notes: { atRisk: printJson([...known, ...found]) } },
    ]);
}

/** For a write that the server has taken. */
export async function undoneBy(
  context: RebaseContext,
  outgoing: Outgoing,
  { subject, theirs }: ReplayPlan,
  result: WrittenRecord | undefined,
): Promise<Conflict<Row> | undefined> {
  const atRisk = risksIn(context, outgoing);
  const undoneIn = (row: Row): Leaf[] =>
    atRisk.filter(({ path, value }) => isBlank(at(row, path)) !== isBlank(value));
  if (!subject?.edit.base || !(result ? undoneIn(result.row) : atRisk).length) return undefined;

  // A reply may hold less than the record does, or only repeat the body.
  const again =
    !result?.isReread &&
    (await readRecord(context, outgoing, subject).catch(context.platform.tolerate('reread')));
  const after = again || result;
  const undone = after ? undoneIn(after.row) : [];
  if (!undone.length) return undefined;
  const row = withLeaves((theirs ?? after!).row, undone);
  return conflictIn(outgoing, { url: outgoing.url.href, subject, theirs: { row } }, undone);
}
