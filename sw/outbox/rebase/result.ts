/** The server's record after a write: from the reply, or from a read where that says too little. */
import type { Row } from '../../../src/core/json.js';
import { isAnotherRecord } from '../../../src/core/replay/identity.js';
import { leavesOf } from '../../../src/core/replay/leaves.js';
import { isNamedAsLock } from '../../../src/core/replay/locks.js';
import { isRenamedBy } from '../../../src/core/replay/renamed.js';
import { idOf } from '../../../src/core/shapes.js';
import { recordPlace } from '../../resources/catalog.js';
import type { OutboxContext } from '../send/context.js';
import { readCollection } from './collection.js';
import type { Plan } from './plan.js';
import { othersGetThrough } from '../send/probe.js';
import type { Reply, Sender } from '../send/sender.js';
import { nextEdit, readRecord, sightingIn, type Sighting, type Subject } from './subject.js';

export interface Result extends Sighting {
  /** It was read a while later, so somebody else may have written since. */
  isLate?: boolean;
  /** It was read straight after the write, which leaves others only a moment. */
  isReread?: boolean;
}

/** Whether a write may leave the app with an old lock or key, or with a value that would be held as somebody's change. */
function mayOutdateCopy({ place: { resource }, edit }: Subject): boolean {
  const { id, conflicts = 'merge' } = resource.config;
  const holds = conflicts !== 'merge' && conflicts !== 'overwrite';
  return !!id || holds || leavesOf(edit.base ?? {}).some(isNamedAsLock);
}

/** For a server with no GET of one record, or a record that the write has given another key. */
async function findInList(
  context: OutboxContext,
  sender: Sender,
  { place, id, edit, lineage, seen = {} }: Subject,
): Promise<Row | undefined> {
  const { id: keyField } = place.resource.format;
  // Taken first, since the read replaces them.
  const { lists } = await context
    .records()
    .collectionOf(place, sender.user)
    .know(new Headers(sender.headers));
  const wasAnothers = (key = '') =>
    !lineage?.formerIds.includes(key) &&
    lists.some((list) => list.time < edit.madeAt && list.find(key));
  const { rows, isWhole } = await readCollection(context, sender, place, keyField ? undefined : 1);
  const same = rows.find((row) => idOf(row, keyField) === id);
  if (same || !keyField || !isWhole) return same;
  const [renamed, other] = rows.filter(
    (row) =>
      isRenamedBy(edit, row) &&
      !isAnotherRecord(seen, row, keyField) &&
      !wasAnothers(idOf(row, keyField)),
  );
  return other ? undefined : renamed;
}

/** Rejects if the server cannot be asked. */
async function readResult(
  context: OutboxContext,
  sender: Sender,
  subject: Subject,
  mayUseList: boolean,
): Promise<Result | undefined> {
  const item = await readRecord(context, sender, subject);
  const row = item?.row ?? (mayUseList && (await findInList(context, sender, subject)));
  return row ? { ...item, row, isReread: true } : undefined;
}

/** `unread` if the read fails, and a later edit could go with an old lock or to an old key. */
export async function resultOf(
  context: OutboxContext,
  sender: Sender,
  { subject }: Plan,
  reply: Reply,
): Promise<Result | 'unread' | undefined> {
  const { write, change } = sender;
  if (!subject || change?.kind === 'delete') return undefined;
  const { place, id } = subject;
  const found = sightingIn(context, reply, place);
  // An action may answer with some other record.
  const given =
    change || (found && idOf(found.row, place.resource.format.id) === id) ? found : undefined;
  if (given?.etag || change?.kind === 'create') return given;

  const next = nextEdit(context, write, (record) => record === recordPlace(place.items, id));
  const isOutdating = !given && mayOutdateCopy(subject);
  const isNeeded = next
    ? !given || new Headers(next.headers).has('if-match')
    : isOutdating && !context.attempts.first.has(write.id);
  if (!isNeeded) return given;
  try {
    const result = await readResult(context, sender, subject, isOutdating);
    const etag = result?.etag ?? reply.response.headers.get('etag') ?? undefined;
    return result ? { ...result, etag, isLate: !!write.answered } : given;
  } catch (error) {
    context.platform.tolerate('reread')(error);
    return isOutdating ? 'unread' : given;
  }
}

/** Whether to read an unread result later. One that fails twice while others get through is given up. */
export async function putOffReading(
  context: OutboxContext,
  sender: Sender,
  { response }: Reply,
): Promise<boolean> {
  const { write } = sender;
  if (context.attempts.first.has(write.id)) return false;
  if (write.answered) return !(await othersGetThrough(context, sender));
  const answered = { etag: response.headers.get('etag') ?? undefined };
  await context.queue.amend(write, { answered, unsure: true });
  return true;
}

/** The empty reply of a write whose reading was put off. */
export function earlierReply({ write: { method, answered }, url }: Sender): Reply {
  const headers = answered?.etag ? { etag: answered.etag } : undefined;
  const response = new Response(null, { status: 204, headers });
  return { request: new Request(url, { method }), response, source: 'network', text: '' };
}
