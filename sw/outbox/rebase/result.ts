/** The server's record after a write: from the reply, or from a read where that says too little. */
import { isServerTrouble } from '../../../src/core/http/messages.js';
import { leavesOf } from '../../../src/core/replay/leaves.js';
import { mayBeStamp } from '../../../src/core/replay/server-fields.js';
import { idOf } from '../../../src/core/records/shapes.js';
import { recordPlace } from '../../resources/catalog.js';
import type { Outgoing, RebaseContext, ReplayReply } from './context.js';
import { findRecord, isUntraceable } from './find-record.js';
import type { ReplayPlan } from './plan.js';
import {
  askFor,
  nextEdit,
  readRecord,
  sightingIn,
  type Sighting,
  type Subject,
} from './subject.js';

export interface WrittenRecord extends Sighting {
  /** It was read a while later, so somebody else may have written since. */
  isLate?: boolean;
  /** It was read straight after the write, which leaves others only a moment. */
  isReread?: boolean;
}

/** Whether a write may leave the app with an old lock or key, or with a value that would be held as somebody's change. */
function mayOutdateCopy({ place: { resource }, edit }: Subject): boolean {
  const { id, conflicts = 'merge' } = resource.config;
  const holds = conflicts !== 'merge' && conflicts !== 'overwrite';
  return !!id || holds || leavesOf(edit.base ?? {}).some((leaf) => mayBeStamp(edit.server, leaf));
}

/** `lost`: the write may have changed the record's key, and nothing shows to what. Rejects if the server cannot be asked. */
async function readResult(
  context: RebaseContext,
  outgoing: Outgoing,
  subject: Subject,
  mayUseList: boolean,
): Promise<Sighting | 'lost' | undefined> {
  if (!mayUseList) return readRecord(context, outgoing, subject);
  const reply = await askFor(context, outgoing, subject);
  if (isServerTrouble(reply.response.status))
    throw new TypeError(`${reply.request.url} could not be read.`);
  const found = await findRecord(context, outgoing, subject, reply);
  if (found.is === 'there' || found.is === 'renamed') return found;
  return found.is === 'gone' && isUntraceable(subject) ? 'lost' : undefined;
}

/** `unread` if the read fails, and a later edit could go with an old lock or to an old key. */
export async function writtenRecordOf(
  context: RebaseContext,
  outgoing: Outgoing,
  { subject }: ReplayPlan,
  reply: ReplayReply,
): Promise<WrittenRecord | 'unread' | 'lost' | undefined> {
  const { write, change } = outgoing;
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
    const result = await readResult(context, outgoing, subject, isOutdating);
    if (result === 'lost') return result;
    const etag = result?.etag ?? reply.response.headers.get('etag') ?? undefined;
    return result
      ? { row: result.row, etag, isReread: true, isLate: write.state.is === 'taken-unread' }
      : given;
  } catch (error) {
    context.platform.tolerate('reread')(error);
    return isOutdating ? 'unread' : given;
  }
}

/** Whether to read an unread result later. One that fails twice while others get through is given up. */
export async function putOffReading(
  context: RebaseContext,
  outgoing: Outgoing,
  { response }: ReplayReply,
): Promise<boolean> {
  const { write } = outgoing;
  if (context.attempts.first.has(write.id)) return false;
  if (write.state.is === 'taken-unread') return !(await outgoing.isServerUp());
  const etag = response.headers.get('etag') ?? undefined;
  await context.queue.apply(write, [{ type: 'taken-unread', etag }]);
  return true;
}

/** The empty reply of a write whose reading was put off. */
export function earlierReply({ write: { method }, url }: Outgoing, etag?: string): ReplayReply {
  const headers = etag ? { etag } : undefined;
  const response = new Response(null, { status: 204, headers });
  return { request: new Request(url, { method }), response, source: 'network', text: '' };
}
