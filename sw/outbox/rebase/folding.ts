/** Under `fold`, makes one write of a record's waiting edits just before the first is sent. */
import { mayResemble } from '../../../src/backends/rest/duplicates.js';
import { isRow, parseJson, printJson, type Row } from '../../../src/core/json.js';
import { placeOf } from '../../../src/core/http/patterns.js';
import { folded, type Edited } from '../../../src/core/replay/folding.js';
import { at, withLeaves } from '../../../src/core/replay/leaves.js';
import { isAbsentFrom } from '../../../src/core/replay/merge.js';
import { idOf } from '../../../src/core/records/shapes.js';
import { recordPlace } from '../../resources/catalog.js';
import type { OutboxEdit } from '../../storage/outbox-tables.js';
import type { Write } from '../../storage/formats/stored-write.js';
import type { QueueContext } from '../queue/context.js';
import { withBody } from '../queue/files.js';
import { after, type WriteEvent } from '../queue/transitions.js';
import { newLookAlikes, readCollection } from './collection.js';
import type { Outgoing, RebaseContext } from './context.js';
import { planAsMade } from './decision.js';
import { envelopeIn, withText } from './rewriting.js';
import { LOOK_AHEAD, readRecord, serverFieldsOf, writesAfter } from './subject.js';

/** Nothing has been sent of it, or decided about it. */
const isUntouched = ({ attempts }: QueueContext, write: Write): boolean =>
  write.state.is === 'waiting' &&
  !write.transaction &&
  !write.rebase.chosen &&
  !write.rebase.superseded &&
  !attempts.first.has(write.id) &&
  !attempts.abandoned.has(write.id);

/** The later writes to the head's record, for as long as each can be moved ahead of those in between. */
function* nextInLine(
  context: RebaseContext,
  { write: head, place, change, url }: Outgoing,
): Generator<Write> {
  const record = `${recordPlace(place!.items, change!.id)}/`;
  const created: string[] = [];
  let others = 0;
  for (const later of writesAfter(context, head)) {
    const { place: its, change: edit, url: to } = context.resolve(later);
    // Nothing says what such a write depends on.
    if (!its || !edit || ++others > LOOK_AHEAD) return;
    if (its.items === place!.items && edit.id === change!.id) {
      const text = later.url + (later.change ?? '');
      const isUnsentOther = (id: string) => id !== change!.id && context.aliases.isUnsent(id);
      const namesNewRecord =
        later.mentions.some(isUnsentOther) || created.some((key) => text.includes(key));
      const isAlike = to.search === url.search || change!.kind === 'create';
      if (namesNewRecord || !isAlike || !isUntouched(context, later)) return;
      others = 0;
      yield later;
    } else if (
      `${placeOf(to)}/`.startsWith(record) ||
      (change!.kind === 'create' && later.change!.includes(change!.id))
    )
      return;
    else if (edit.kind === 'create' && !later.temporaryId) created.push(edit.id);
  }
}

/** Whether the server is seen to lack what an unanswered attempt would have done. Rejects if it cannot be asked. */
async function hasNotArrived(context: RebaseContext, outgoing: Outgoing): Promise<boolean> {
  const { write, place, change } = outgoing;
  const { id: keyField } = place!.resource.format;
  if (change!.kind === 'create') {
    const look = await readCollection(context, outgoing, place!);
    const rows = write.temporaryId
      ? newLookAlikes(look, place!, change!.row!, write.lookAlikes ?? [], mayResemble)
      : look.rows.filter((row) => idOf(row, keyField) === change!.id);
    return look.isWhole && !rows.length;
  }
  const { subject } = planAsMade(context, outgoing);
  const theirs = subject?.edit.base && (await readRecord(context, outgoing, subject));
  return !!theirs && isAbsentFrom(subject.edit, theirs.row);
}

const ifMatchOf = ({ headers }: Write) => new Headers(headers).get('if-match');

/** The head with as many of these edits as fit into it. */
async function withEdits(
  context: RebaseContext,
  outgoing: Outgoing,
  edits: Write[],
): Promise<OutboxEdit> {
  const { tables, queue } = context;
  const { write: head, place, change } = outgoing;
  const editedBy = ({ method, body }: Write) => {
    const json = parseJson(body);
    if (!isRow(json)) return undefined;
    const envelope = envelopeIn(context, outgoing, json);
    return { method, sent: at(json, envelope) as Row, json, envelope };
  };
  const first = editedBy(head);
  let all: Edited | undefined = first;
  let last: { write: Write; json: Row } | undefined;
  const remove: Write[] = [];
  for (const edit of edits) {
    const write = await withBody(tables, edit);
    const next = editedBy(write);
    const isAlike =
      next && `${next.envelope}` === `${first?.envelope}` && ifMatchOf(write) === ifMatchOf(head);
    const both =
      all && isAlike
        ? folded(all, next, change!.before, serverFieldsOf(context, place!))
        : undefined;
    if (!both) break;
    [all, last] = [both, { write, json: next!.json }];
    remove.push(edit);
  }
  if (!last || !all) return {};
  const text = printJson(withLeaves(last.json, [{ path: first!.envelope, value: all.sent }]));
  // Its idempotency key is the last edit's, which has never been sent.
  const { headers, needs, csrf, keyHeader } = last.write;
  const carrier = { ...head, headers, method: all.method };
  const fields = await withText(context, carrier, text, change!.before);
  const ids = [...(head.folded ?? []), ...remove.map(({ id }) => id)];
  const events: WriteEvent[] = [
    {
      type: 'rewritten',
      fields: { ...fields, method: all.method, needs, csrf, keyHeader, folded: ids },
    },
    { type: 'not-applied' },
  ];
  return { remove, put: [after(queue.writes.get(head.id) ?? head, ...events)] };
}

/** Resolves to the writes that have left the outbox unsent for good; to nothing if there was nothing to fold. */
export async function fold(
  context: RebaseContext,
  outgoing: Outgoing,
): Promise<Write[] | undefined> {
  const { queue, attempts } = context;
  const { write, place, change } = outgoing;
  if (!place?.resource.config.fold || !change || change.kind === 'delete') return undefined;
  // Another record may name its file.
  if (write.uploads) return undefined;
  if (write.transaction || write.rebase.chosen || attempts.first.has(write.id)) return undefined;
  const later = [...nextInLine(context, outgoing)];
  const end = later.findIndex(({ method }) => method === 'DELETE');
  const isDropped = change.kind === 'create' && end >= 0;
  const edits = change.kind === 'create' ? [] : end < 0 ? later : later.slice(0, end);
  const dropped = isDropped ? [write, ...later.slice(0, end + 1)] : [];
  const edit = isDropped ? { remove: dropped } : await withEdits(context, outgoing, edits);
  if (!edit.remove) return undefined;
  if (attempts.mayHaveArrived(write) && !(await hasNotArrived(context, outgoing))) return undefined;
  // The app may have discarded one of them meanwhile.
  const isCurrent = () => [write, ...edit.remove!].every(({ id }) => queue.writes.has(id));
  await queue.commit(() => (isCurrent() ? { ...edit, strict: true } : {}));
  attempts.abandoned.delete(write.id);
  return dropped;
}
