/** What becomes of a write that the server has taken. */
import { field, parseJson, printJson, type Json, type Row } from '../../../src/core/json.js';
import { keyGiven } from '../../../src/core/replay/new-key.js';
import { idFieldOf } from '../../../src/core/records/shapes.js';
import type { Confirmation } from '../../resources/backend.js';
import type { OutboxEdit } from '../../storage/outbox-tables.js';
import type { Write } from '../../storage/formats/stored-write.js';
import { isSameUser } from '../../storage/user.js';
import type { Progress } from '../queue/attempts.js';
import { announce, entryOf } from '../queue/entries.js';
import { afterTaking } from '../rebase/after-commit.js';
import type { ReplayReply } from '../rebase/context.js';
import type { ReplayPlan } from '../rebase/plan.js';
import { writtenRecordOf, type WrittenRecord } from '../rebase/result.js';
import { supersededBy } from '../rebase/superseding.js';
import { keysIn, outcomeOf } from './call-replies.js';
import type { SendContext } from './context.js';
import { keepSentFiles, sentFiles, type SentFile } from './sent-files.js';
import type { Sender } from './sender.js';

/** While more writes than this wait, their events reach the pages in batches. */
const LONG_REPLAY = 20;

/** What is known of the server's doing. */
export interface Success extends Confirmation {
  /** The key of a record that it created. */
  key?: Json;
  /** `lost`: the write has given the record a key that cannot be told. */
  result?: WrittenRecord | 'lost';
  /** The record could not be read, and a later edit may need it. */
  isUnread?: boolean;
  /** The reply, for a write with files. */
  reply?: ReplayReply;
}

/** A write that has been shown as confirmed, and has yet to leave the outbox. */
export interface Taken extends Success {
  sender: Sender;
  plan: ReplayPlan;
  sent: SentFile[];
}

/** The create's resource may have been renamed or removed since, so its own row says what the key is called. */
function keyInReply(
  { write, url, place, change }: Sender,
  { response, body }: ReplayReply,
): Json | undefined {
  const id =
    place?.resource.format.id ??
    Object.keys(change!.row!).find((name) => change!.row![name] === write.temporaryId);
  const format = {
    id,
    envelope: place?.resource.format.envelope,
    isNumber: typeof write.temporaryId === 'number',
  };
  return keyGiven({ headers: response.headers, body: parseJson(body) }, url, format);
}

async function confirmationOf(
  { catalog, records }: SendContext,
  { url, user, write, headers, change, statement, effects }: Sender,
  { isMerged, went }: ReplayPlan,
  reply: ReplayReply,
): Promise<Confirmation> {
  const place = catalog.targetOf(url);
  if (!place) return {};
  const taken = {
    place,
    user,
    method: write.method,
    headers: new Headers(headers),
    // After an empty reply, only the merged body says what the server has.
    edit:
      statement ??
      (isMerged && change?.row ? { ...change, row: { ...change.row, ...went } } : change),
    effect: effects?.changes.find((one) => one.id === (place.id ?? '')),
    hasTemporaryKey: !!write.temporaryId,
  };
  return records().backendOf(place.resource).confirm(taken, reply, reply.body);
}

async function recordSuccessIn(
  context: SendContext,
  sender: Sender,
  plan: ReplayPlan,
  reply: ReplayReply,
): Promise<Success> {
  if (sender.write.idsInResults) {
    const outcome = outcomeOf(sender, plan.body, reply);
    const keys = outcome ? keysIn(sender, outcome) : [];
    return { keys, key: keys[0]?.[1] };
  }
  const { change, keys, miss } = await confirmationOf(context, sender, plan, reply);
  if (sender.statement && (!sender.change || miss))
    return { change, keys, miss, key: keys?.[0]?.[1] };
  const created = change?.kind === 'create' ? change.row : undefined;
  const key = created
    ? field(created, idFieldOf(created, sender.place!.resource.format.id))
    : sender.write.temporaryId && keyInReply(sender, reply);
  const isExact = !change?.inexact || change.kind !== 'create' || !sender.write.temporaryId;
  const result = isExact ? await writtenRecordOf(context, sender, plan, reply) : undefined;
  if (result === 'unread') return { change, key, isUnread: true };
  if (result === 'lost') return { change, key, result };
  const isBetterKnown = result?.isReread && sender.change && change?.inexact;
  return {
    change: isBetterKnown ? successShownBy(context, sender, result.row).change : change,
    key,
    result,
  };
}

export async function successIn(
  context: SendContext,
  sender: Sender,
  plan: ReplayPlan,
  reply: ReplayReply,
): Promise<Success> {
  const success = await recordSuccessIn(context, sender, plan, reply);
  return sender.write.uploads ? { ...success, reply } : success;
}

/** For a write whose reply was lost, or named no record, and whose record has been found. */
export function successShownBy(
  { records }: SendContext,
  { place, change, statement }: Sender,
  row: Row,
  etag?: string,
): Success {
  const { resource } = place!;
  return {
    change: records()
      .backendOf(resource)
      .confirmAs(statement ?? change!, place!, row),
    key: change!.kind === 'create' ? row[idFieldOf(row, resource.format.id)] : undefined,
    result: { row, etag, isLate: true },
  };
}

/** For a create whose real id was saved, and which was still in the outbox when the worker stopped. */
export function successShownByIds(
  { platform, aliases }: SendContext,
  { write, place, change }: Sender,
): Success | undefined {
  const key = write.transaction ? undefined : parseJson(aliases.realOf(`${write.temporaryId}`));
  if (key === undefined || !change) return undefined;
  const { id, row, filled } = change;
  return {
    key,
    change: place && {
      state: 'confirmed',
      kind: 'create',
      id,
      row,
      filled,
      inexact: true,
      time: platform.stamp(),
    },
  };
}

const keysGivenBy = ({ sender: { write }, key, keys }: Taken): [string, string][] =>
  keys?.map(([temporary, real]) => [`${temporary}`, printJson(real)]) ??
  (key != null && write.temporaryId ? [[`${write.temporaryId}`, printJson(key)]] : []);

const idsGivenBy = (taken: Taken): [string, string][] => [
  ...keysGivenBy(taken),
  ...taken.sent.flatMap(({ id, real }): [string, string][] =>
    real ? [[`${id}`, printJson(real)]] : [],
  ),
];

/** Shows a write as confirmed. It must not leave the outbox before this, or reads would lose it. */
export async function confirm(
  context: SendContext,
  sender: Sender,
  plan: ReplayPlan,
  success: Success,
): Promise<Taken> {
  const { queue, order, writeThrough } = context;
  const { write, url, rule, user } = sender;
  const { change, result, reply } = success;
  const sent = sentFiles(
    context,
    sender,
    [result === 'lost' ? undefined : result?.row, change?.row],
    reply,
  );
  const taken = { ...success, sender, plan, sent };
  // The app may have turned to another token meanwhile. Only a sign-out has erased this one's reads.
  const keepsReads = () =>
    (user.kind === 'jwt' && context.sessions.current()?.after !== 'out') ||
    isSameUser(order.presenceFor(write)?.user, user);
  // Before any read shows the real URL, or an image would be downloaded from it.
  if (sent.length && keepsReads())
    await keepSentFiles(context, sender, sent, reply).catch(
      context.platform.tolerate('file-unsaved'),
    );
  // From here on the pending create and the confirmed one are the same row.
  for (const [temporary, real] of idsGivenBy(taken)) {
    context.aliases.setUnsaved(temporary, real);
    queue.changed();
  }
  if (keepsReads()) {
    await writeThrough.show(
      url,
      user,
      change && { ...change, write: write.id },
      queue.writes.size > LONG_REPLAY,
    );
    // Each record of a bulk write stays as it was shown, until it is read again.
    for (const edit of sender.effects?.changes.filter(
      ({ id }) => id !== (sender.effects!.place.id ?? ''),
    ) ?? [])
      await writeThrough.show(
        url,
        user,
        { ...edit, state: 'confirmed', time: context.platform.stamp(), inexact: true },
        true,
      );
    await rule.invalidate?.(user);
  }
  return taken;
}

/** The next write of their transaction, with a note of these. */
function notedInTransaction(
  writes: Map<string, Write>,
  rewritten: Map<string, Write>,
  done: Taken[],
): Write[] {
  const transaction = done[0]?.sender.write.transaction;
  const group = transaction
    ? [...writes.values()].filter((write) => write.transaction === transaction)
    : [];
  const applied = done.map(({ sender: { write, url } }) => ({
    id: write.id,
    method: write.method,
    url: url.href,
  }));
  const next = group.find((write) => !applied.some(({ id }) => id === write.id));
  return next
    ? [{ ...(rewritten.get(next.id) ?? next), applied: [...(group[0]?.applied ?? []), ...applied] }]
    : [];
}

function withoutTaken(context: SendContext, done: Taken[]): OutboxEdit {
  const { writes } = context.queue;
  const edits = done.map(({ sender, plan, result }) => afterTaking(context, sender, plan, result));
  const put = new Map(edits.flatMap((edit) => edit.put ?? []).map((write) => [write.id, write]));
  for (const write of done.flatMap(({ sender }) => supersededBy(context, sender.write)))
    put.set(write.id, write);
  for (const write of notedInTransaction(writes, put, done)) put.set(write.id, write);
  const remove = done.flatMap(({ sender }) => writes.get(sender.write.id) ?? []);
  for (const { id } of remove) put.delete(id);
  const recordAliases = edits.flatMap((edit) => edit.recordAliases ?? []);
  const isPlainCreate = (taken: Taken) =>
    idsGivenBy(taken).length &&
    taken.change &&
    !taken.sent.length &&
    !taken.keys &&
    !taken.sender.write.transaction;
  return {
    deferRemoval:
      writes.size > LONG_REPLAY &&
      !put.size &&
      !recordAliases.length &&
      done.length === 1 &&
      done.every(isPlainCreate),
    remove,
    put: [...put.values()],
    ids: [...done.flatMap(idsGivenBy), ...edits.flatMap(({ ids }) => ids ?? [])],
    recordAliases,
    spentRecordAliases: edits.flatMap(({ spentRecordAliases }) => spentRecordAliases ?? []),
  };
}

/** Tells the pages that the write is done, and so are those that were folded into it. */
export function announceSynced(context: SendContext, write: Write, key?: Json): void {
  const { queue, order } = context;
  if (!order.presenceFor(write)) return;
  const serverId = key == null || typeof key === 'number' ? (key ?? undefined) : String(key);
  const entry = { ...entryOf(context, write), serverId };
  const ids = [write.id, ...(write.folded ?? [])];
  for (const id of ids)
    announce(
      context,
      write,
      'synced',
      { ...entry, id },
      queue.writes.size + ids.length - 1 > LONG_REPLAY,
    );
}

/** Takes confirmed writes out of the outbox in one commit. Several are of one transaction. */
export async function release(context: SendContext, done: Taken[]): Promise<Progress> {
  const { queue, attempts } = context;
  await queue.commit(() => withoutTaken(context, done));
  for (const {
    sender: { write },
    key,
  } of done) {
    attempts.abandoned.delete(write.id);
    if (!attempts.first.has(write.id)) announceSynced(context, write, key);
  }
  return 'next';
}

export const taken = async (
  context: SendContext,
  sender: Sender,
  plan: ReplayPlan,
  success: Success,
): Promise<Progress> => release(context, [await confirm(context, sender, plan, success)]);
