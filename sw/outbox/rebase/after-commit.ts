/** What the reply to a write, or its failure, means for the writes that follow it. */
import { printJson, sameJson } from '../../../src/core/json.js';
import { placeOf } from '../../../src/core/http/patterns.js';
import {
  serverEditsAfter,
  hasSurprises,
  wasAlone,
  withoutUndone,
  type ReplayedEdit,
} from '../../../src/core/replay/server-edits.js';
import { at, leavesOf, nameOf } from '../../../src/core/replay/leaves.js';
import { withLocksFollowed } from '../../../src/core/replay/locks.js';
import { fieldsSeenIn } from '../../../src/core/replay/server-fields.js';
import { idOf } from '../../../src/core/records/shapes.js';
import { possibleIds } from '../../../src/core/records/temporary-ids.js';
import type { OutboxEdit } from '../../storage/outbox-tables.js';
import type { RecordAliases } from '../../storage/formats/stored-aliases.js';
import { isStopped, type Write } from '../../storage/formats/stored-write.js';
import type { QueueContext } from '../queue/context.js';
import { changeText } from '../queue/resolution.js';
import { after } from '../queue/transitions.js';
import type { Outgoing, RebaseContext } from './context.js';
import { movedWrites } from './moves.js';
import type { ReplayPlan } from './plan.js';
import type { WrittenRecord } from './result.js';
import { writesAfter } from './subject.js';
import { editsPassedBy } from './superseding.js';

const MAX_OLD_KEYS = 20;

function etagAfter(
  { headers }: Outgoing,
  { subject, ifMatch, theirs, conflict }: ReplayPlan,
  now: string | undefined,
  isExplained: boolean,
): RecordAliases['etag'] {
  const old = subject!.aliasesOfRecord?.etag;
  const own = new Headers(headers).get('if-match') ?? undefined;
  const from = ifMatch ?? own ?? theirs?.etag;
  // Under an unchanged tag nobody else has written, whatever an action did to the record.
  const isUnbroken = now === old?.now || (from ? from === old?.now : isExplained);
  const was = new Set([
    ...(isUnbroken ? (old?.was ?? []) : []),
    own ?? (conflict ? undefined : theirs?.etag),
  ]);
  const tags = [...was].filter((tag): tag is string => !!tag && tag !== '*' && tag !== now);
  // The first is the one that an app holds through a long time offline.
  return now && tags.length
    ? { was: tags.filter((_, i) => i === 0 || i > tags.length - MAX_OLD_KEYS), now }
    : undefined;
}

/** Whether a waiting write goes to the record that this one creates. */
function isAwaited(context: RebaseContext, write: Write): boolean {
  if (!context.queue.isMentioned(write.temporaryId)) return false;
  for (const { url } of writesAfter(context, write))
    if (url.includes(`${write.temporaryId}`)) return true;
  return false;
}

/** `undefined` while the app's copy of the record is as good as the server's. */
function recordAliasesAfter(
  context: RebaseContext,
  outgoing: Outgoing,
  plan: ReplayPlan,
  result: WrittenRecord,
): RecordAliases | undefined {
  const { queue, sessions } = context;
  const { place, aliasesOfRecord } = plan.subject!;
  const edit = plan.theirs
    ? withLocksFollowed(plan.subject!.edit, plan.theirs.row)
    : plan.subject!.edit;
  const { base, sent, madeAt, drift, keyField, server } = edit;
  const exchange: ReplayedEdit = {
    // The edits of a new record may need the locks that it starts with.
    base: base ?? (isAwaited(context, outgoing.write) ? {} : undefined),
    sent,
    went: plan.went ?? sent,
    madeAt,
    keyField,
    server,
    lastSeen: plan.lastSeen,
    after: result.row,
    isReread: result.isReread,
  };
  const isExplained = !hasSurprises(drift, exchange);
  // A reread after an earlier attempt shows the result, and not what the write started from.
  const isRereadLate = result.isLate || (isExplained && sameJson(plan.theirs?.row, result.row));
  if (!isRereadLate) exchange.before = plan.theirs?.row;
  const isUsable = isExplained || !result.isLate || (result.isReread && wasAlone(exchange));
  const id = idOf(result.row, keyField)!;
  // After an earlier change of key, the body may name the record by one key and the URL by another.
  const appsIds = outgoing.write.temporaryId
    ? []
    : [idOf(outgoing.change?.row ?? {}, keyField) ?? plan.subject!.id, plan.subject!.id];
  const time = queue.stamp();
  const next: RecordAliases = {
    user: sessions.ownerOf(outgoing.write.user),
    session: sessions.current()?.user.text,
    time,
    collection: place.items,
    id,
    formerIds: [...new Set([...(aliasesOfRecord?.formerIds ?? []), ...appsIds])]
      .filter((former) => former !== id)
      .slice(-MAX_OLD_KEYS),
    drift: isUsable ? serverEditsAfter(drift, exchange, time) : drift,
    etag: isUsable ? etagAfter(outgoing, plan, result.etag, isExplained) : undefined,
  };
  // A placeholder stands for no key.
  if (outgoing.write.temporaryId) delete next.drift[nameOf([keyField])];
  return aliasesOfRecord || next.etag || next.formerIds.length || Object.keys(next.drift).length
    ? next
    : undefined;
}

/** A record that was read a while later may show somebody else's doing, and so says nothing of the server. */
function learnFrom(
  { records }: RebaseContext,
  { subject, went, theirs }: ReplayPlan,
  result: WrittenRecord | undefined,
): void {
  if (!subject || !went || !result || result.isLate) return;
  const { serverFacts } = records();
  const { resource } = subject.place;
  const written = { sent: went, base: subject.edit.base, before: theirs?.row, after: result.row };
  serverFacts.learn(resource, fieldsSeenIn(serverFacts.of(resource), written));
}

/** The later writes to a record that this one has given an unknown key, or beneath it. They would miss it. */
function heldAsMoved(context: RebaseContext, { write, url }: Outgoing): Write[] {
  const record = `${placeOf(url)}/`;
  return [...writesAfter(context, write)]
    .filter(
      (later) =>
        !isStopped(later.state) && `${placeOf(context.resolve(later).url)}/`.startsWith(record),
    )
    .map((later) => after(later, { type: 'stopped', stop: { is: 'held', reason: 'moved' } }));
}

/** The changes to the outbox that follow from a write that the server took. Run it within the commit. */
export function afterTaking(
  context: RebaseContext,
  outgoing: Outgoing,
  plan: ReplayPlan,
  result: WrittenRecord | 'lost' | undefined,
): OutboxEdit {
  if (result === 'lost') return { put: heldAsMoved(context, outgoing) };
  const { write, change } = outgoing;
  const old = plan.subject?.aliasesOfRecord;
  if (change?.kind === 'delete') return { spentRecordAliases: old ? [old] : [] };
  if (change) learnFrom(context, plan, result);
  // An app that has had the reply itself knows all this, unless the write only got through by what it does not know.
  // An older edit that may yet be retried does not know it either.
  const isKnownToApp =
    context.attempts.first.has(write.id) && !old && !editsPassedBy(context, write).length;
  const aliasesOfRecord =
    plan.subject && result && !isKnownToApp && recordAliasesAfter(context, outgoing, plan, result);
  if (!aliasesOfRecord) return {};
  const formerIds = aliasesOfRecord.formerIds.filter((id) => !old?.formerIds.includes(id));
  const later = formerIds.length ? [...writesAfter(context, write)] : [];
  const put = formerIds.flatMap((formerId) =>
    movedWrites(context, later, { aliasesOfRecord, formerId }),
  );
  const temporary = possibleIds(write.url).filter((id) =>
    formerIds.some((former) => context.aliases.realOf(id) === printJson(former)),
  );
  return {
    put,
    ids: temporary.map((id) => [id, printJson(aliasesOfRecord.id)]),
    recordAliases: [aliasesOfRecord],
    spentRecordAliases: old ? [old] : [],
  };
}

/**
 * The later edits of a record were made on top of this one, which the server has not taken. Where they
 * repeat its values, those are still the user's own, and no stale copy of the server's.
 */
export function afterUndoing(context: QueueContext, write: Write): Write[] {
  const { place, change: undone } = context.resolve(write);
  if (!place || !undone?.row || undone.kind === 'create') return [];
  let untaken = leavesOf(undone.row);
  return [...writesAfter(context, write)].flatMap((later) => {
    const resolved = context.resolve(later);
    const { place: laterPlace, change } = resolved;
    if (!change?.before || change.id !== undone.id || laterPlace?.collection !== place.collection)
      return [];
    // With fields on disk they cannot be compared, and an edit with no base goes as it was made.
    const before =
      write.heavy || later.heavy ? undefined : withoutUndone(change.before, untaken, undone.before);
    // What this edit sends again will be on the server for those after it.
    if (later.state.is !== 'failed')
      untaken = untaken.filter(({ path }) => at(change.row, path) === undefined);
    return { ...later, change: changeText(resolved, { before }) };
  });
}
