/** Queued writes as reads see them. */
import type { PendingChange } from '../../src/backends/rest/changes.js';
import type { CollectionState } from '../../src/backends/rest/collection-state.js';
import { knownLookAlikes, newKeyOf } from '../../src/backends/rest/duplicates.js';
import { within } from '../../src/core/clock.js';
import { field } from '../../src/core/json.js';
import { idOf } from '../../src/core/records/shapes.js';
import type { ResourceMatch } from '../resources/catalog.js';
import type { PendingWrites } from '../resources/pending-writes.js';
import { deliveryOf, isStopped, type Write } from '../storage/formats/stored-write.js';
import { isSameUser, type User } from '../storage/user.js';
import type { OutboxContext } from './context.js';
import { withFields } from './queue/files.js';
import { perRevision } from './queue/queue.js';
import { changesAt } from './queue/resolution.js';

const NONE: PendingChange[] = [];
/** How long a list waits for the reply to a create, which names the row that it made. */
const SETTLE_MS = 1000;
const FILLED_MS = 2000;

/** The records that cannot be this create's: those there before it, and those that others made. */
export const olderLookAlikes = (write: Write, { confirmed }: CollectionState): string[] => [
  ...(write.lookAlikes ?? []),
  ...confirmed
    .filter((done) => done.kind === 'create' && done.write !== write.id)
    .map(({ id }) => id),
];

export function createPendingWrites({
  tables,
  sessions,
  naming,
  aliases,
  queue,
  order,
  resolve,
  attempts,
}: OutboxContext): PendingWrites {
  const remembered = perRevision(queue, () => new Map<string, PendingChange[]>());
  /** Writes with their large fields, for as long as reads keep coming. */
  let filled = new WeakMap<Write, Write>();
  let timer: number | undefined;

  async function fill(changes: PendingChange[]): Promise<void> {
    const partial = changes.flatMap(
      (change) => (change.isPartial && queue.writes.get(change.write!)) || [],
    );
    const whole = await Promise.all(partial.map((write) => withFields(tables, write)));
    partial.forEach((write, i) => filled.set(write, whole[i]!));
    remembered().clear();
    clearTimeout(timer);
    timer = setTimeout(() => {
      filled = new WeakMap();
      remembered().clear();
    }, FILLED_MS);
  }

  function findChanges(
    user: User,
    { collection, resource }: ResourceMatch,
    all: boolean,
  ): PendingChange[] {
    const changes: PendingChange[] = [];
    const owner = sessions.ownerOf(user);
    const created = new Set<string>();
    // Asked once for each user, since there may be thousands of writes.
    const left = new Map<string, boolean>();
    function hasLeft(write: Write): boolean {
      const { kind, text } = write.user;
      if (!left.has(text)) left.set(text, kind === 'cookie' && !order.presenceFor(write));
      return left.get(text)!;
    }
    for (const write of queue.writes.values()) {
      const shown = changesAt(collection, resolve(filled.get(write) ?? write));
      if (!shown.length || write.state.is === 'failed') continue;
      for (const { kind, id } of shown) if (kind === 'create') created.add(id);
      const isOwn = isSameUser(write.user, user) || isSameUser(sessions.ownerOf(write.user), owner);
      if (hasLeft(write)) continue;
      if (!isOwn && !(resource.config.public && order.presenceFor(write))) continue;
      for (const change of shown) {
        const isUnsent = aliases.isUnsent(change.id);
        // An edit is nothing without the create that it builds on.
        if (isUnsent && !created.has(change.id)) continue;
        if (all || !attempts.first.has(write.id)) changes.push(change);
        else if (isUnsent && change.kind === 'create')
          changes.push({ ...change, onlyHidesRow: true });
      }
    }
    return changes.length ? changes : NONE;
  }

  function pendingChanges(user: User, place: ResourceMatch, all = false): PendingChange[] {
    if (!queue.writes.size) return NONE;
    const name = `${user.text} ${place.collection} ${all}`;
    if (!remembered().has(name)) remembered().set(name, findChanges(user, place, all));
    return remembered().get(name)!;
  }

  const mayBeApplied = (write?: Write) =>
    !!write && (deliveryOf(write).is !== 'waiting' || attempts.batches.has(write.transaction));

  /** The key of the row that this create may have made on the server. */
  function duplicateOf(
    change: PendingChange,
    isFirst: boolean,
    known: CollectionState,
    claimed: Set<string | undefined>,
  ): string | undefined {
    const write = queue.writes.get(change.write!);
    if (change.kind !== 'create' || !write?.temporaryId) return undefined;
    const send = attempts.creates.get(write.id);
    // The first may have been on its way when the worker last stopped.
    if (!(mayBeApplied(write) || send || (isFirst && queue.isInherited(write)))) return undefined;
    const older = send?.lookAlikes() ?? olderLookAlikes(write, known);
    return (
      known.confirmed.find((done) => done.write === write.id)?.id ??
      knownLookAlikes(change.row!, known).find((id) => !older.includes(id) && !claimed.has(id))
    );
  }

  /** Keeps the old key on a record that this edit may have renamed, since the later ones name it so. */
  function keptKey(change: PendingChange, known: CollectionState): PendingChange[] {
    const keyField = known.format.id;
    const key = keyField && field(change.before, keyField);
    if (!key) return [];
    const row = known.confirmed.find((done) => done.write === change.write)?.row;
    const id = row ? idOf(row, keyField) : newKeyOf(change, known);
    return id && id !== change.id
      ? [{ state: 'pending', kind: 'patch', id, row: { [keyField]: key }, onlyHidesRow: true }]
      : [];
  }

  function withoutDuplicates(pending: PendingChange[], known: CollectionState): PendingChange[] {
    const writeOf = (change: PendingChange) => queue.writes.get(change.write!);
    // Writes go one at a time, and the one at the head may have left the outbox since.
    const head = pending.find((change) => !isStopped(writeOf(change)?.state ?? { is: 'waiting' }));
    const transaction = head && writeOf(head)?.transaction;
    const claimed = new Set<string | undefined>();
    const duplicates = pending.flatMap((change, i): PendingChange[] => {
      if (change.kind !== 'create')
        return change === head || mayBeApplied(writeOf(change)) ? keptKey(change, known) : [];
      const isFirst = i === 0 || (!!transaction && writeOf(change)?.transaction === transaction);
      const id = duplicateOf(change, isFirst, known, claimed);
      claimed.add(id);
      return id && id !== change.id
        ? [{ state: 'pending', kind: 'delete', id, before: change.row, onlyHidesRow: true }]
        : [];
    });
    const shown = pending.filter(({ onlyHidesRow }) => !onlyHidesRow);
    return duplicates.length || shown.length < pending.length ? [...duplicates, ...shown] : pending;
  }

  async function sendsSettled({ collection }: ResourceMatch): Promise<void> {
    // The reply may be that of a user who has only just signed in.
    if (queue.writes.size) await within(naming.lastCheck, SETTLE_MS);
    const sends = [...attempts.creates].filter(
      ([id, send]) => send.collection === collection && !attempts.first.has(id),
    );
    if (sends.length) await within(Promise.all(sends.map(([, { done }]) => done)), SETTLE_MS);
  }

  return {
    load: queue.load,
    changes: pendingChanges,
    fill,
    currentUrl: aliases.currentUrl,
    withoutDuplicates,
    sendsSettled,
    isUnsent: aliases.isUnsent,
  };
}
