/** The queued writes on disk, and their mirror in memory. Memory changes only after a commit, or a full disk's refusal of one. */
import { larderError } from '../../../src/core/errors.js';
import { serial } from '../../../src/core/serial.js';
import { isQuotaError } from '../../storage/limits.js';
import type { OutboxEdit } from '../../storage/outbox-tables.js';
import type { RecordAliases } from '../../storage/formats/stored-aliases.js';
import { idsOf, type Write } from '../../storage/formats/stored-write.js';
import type { OutboxNeighbours } from '../parts.js';
import type { Aliases } from './aliases.js';
import { credentialsToKeep, restoreCredentials, tally, type Needs } from './kept-credentials.js';
import type { RecordAliasStore } from './record-aliases.js';
import { Mirror } from './mirror.js';
import { makingRoom } from './room.js';
import { after, type WriteEvent } from './transitions.js';

/** Writes that are known to be done leave the disk together, this often. One large commit costs less than many. */
const REMOVAL_MS = 5000;

export interface Queue {
  /** By id, oldest first. */
  writes: Map<string, Write>;
  /** Grows with each change to `writes`, or to who is present. */
  revision(): number;
  changed(): void;
  /** A time after that of every write and alias, whatever the wall clock says. */
  stamp(): number;
  /** Whether some write names this temporary id. */
  isMentioned(temporaryId: string | number | undefined): boolean;
  /** Whether an earlier life of the worker stored it. */
  isInherited(write: Write): boolean;
  /** Whether a worker that does not queue has been in charge since it was made, so that newer writes may have passed it. */
  mayBeOvertaken(write: Write): boolean;
  load(): Promise<void>;
  /** Reads the outbox again if another worker has changed it. */
  refresh(): Promise<void>;
  /**
   * Commits an edit, all or none, with the credentials that the outbox then needs. `plan` runs after
   * all earlier commits. Cached entries make way if the disk is full.
   */
  commit(plan: () => OutboxEdit): Promise<void>;
  /** Changes a write, unless it has been discarded meanwhile. */
  apply(write: Write, events: WriteEvent[], strict?: boolean): Promise<void>;
  remove(write: Write): Promise<void>;
  /** Forgets the writes, for a database that is about to be erased. */
  abandon(): void;
}

export function createQueue(
  neighbours: OutboxNeighbours,
  aliases: Aliases,
  recordAliases: RecordAliasStore,
): Queue {
  const { platform, storage, tables, sessions, onChange } = neighbours;
  const held = new Mirror();
  const { writes } = held;
  let revision = 0;
  let loading: Promise<void> | undefined;
  /** What the disk was last seen to hold. */
  let seen: {
    mark?: unknown;
    credentials?: string;
    damaged: number;
    unremoved: Write[];
    needs: Needs;
  } = {
    damaged: 0,
    unremoved: [],
    needs: new Map(),
  };

  let unremovedSince = 0;
  /** What a full disk has refused. It is in memory, and goes with the next commit. */
  let unsaved: OutboxEdit[] = [];
  /** The time of the last write that was there at the first load, and the start of unbroken queuing. */
  let history: { inherited: number; queuingSince: number } | undefined;
  const stamp = () => (held.latest = Math.max(platform.stamp(), held.latest + 0.001));

  const unload = () => void (loading = undefined);
  storage.onReset.listen(unload);

  function changed(): void {
    revision++;
    onChange.fire();
  }

  const inTurn = serial();

  async function read(): Promise<void> {
    const [stored, since] = await Promise.all([
      tables.read(),
      storage.state.queuingSince(),
      sessions.load(),
    ]);
    const named = stored.writes.flatMap((write) => [...write.mentions, ...idsOf(write)]);
    await aliases.load(named.join(), true);
    aliases.mayExist = stored.hasIds;
    seen = {
      unremoved: [],
      damaged: stored.count - stored.writes.length,
      mark: stored.mark,
      credentials: JSON.stringify(stored.credentials),
      needs: new Map(),
    };
    held.clear();
    unsaved = [];
    for (const write of stored.writes) {
      held.put(write);
      tally(seen.needs, write, 1);
    }
    recordAliases.clear();
    stored.recordAliases.forEach(recordAliases.hold);
    for (const { time } of stored.recordAliases) held.latest = Math.max(held.latest, time);
    history ??= { inherited: held.latest, queuingSince: since ?? stamp() };
    restoreCredentials(neighbours, stored.credentials);
    changed();
  }

  const load = () =>
    (loading ??= inTurn(read).catch((error: unknown) => {
      unload();
      throw error;
    }));

  async function refresh(): Promise<void> {
    await load();
    await inTurn(async () => {
      const { mark, count } = await tables.readVersion();
      if (mark !== seen.mark || count !== writes.size + seen.damaged + seen.unremoved.length)
        unload();
    });
    await load();
  }

  function needsAfter({ put = [], remove = [] }: OutboxEdit): Needs {
    const needs = new Map(seen.needs);
    for (const write of put) {
      const old = writes.get(write.id);
      if (old) tally(needs, old, -1);
      tally(needs, write, 1);
    }
    for (const write of remove) tally(needs, write, -1);
    return needs;
  }

  function mirror(edit: OutboxEdit): void {
    const { put = [], remove = [], ids = [] } = edit;
    edit.spentRecordAliases?.forEach(recordAliases.drop);
    edit.recordAliases?.forEach(recordAliases.hold);
    aliases.mayExist ||= !!edit.recordAliases?.length;
    for (const write of put) held.put(write);
    for (const { id } of remove) held.remove(id);
    for (const [temporary, real] of ids) aliases.set(temporary, real);
    changed();
  }

  /** One small put for each create keeps a long replay close to the network's own pace. */
  async function saveIdsOnly(edit: OutboxEdit): Promise<void> {
    await tables.saveOnly({ ids: edit.ids });
    seen.needs = needsAfter(edit);
    seen.unremoved.push(...edit.remove!);
    mirror(edit);
  }

  function withUnsaved(edit: OutboxEdit): OutboxEdit {
    if (!unsaved.length) return edit;
    const all = [...unsaved, edit];
    const isCurrent = (aliasesOfRecord: RecordAliases) =>
      recordAliases.of(aliasesOfRecord.user, aliasesOfRecord.collection, aliasesOfRecord.id) ===
      aliasesOfRecord;
    const changed = new Set(unsaved.flatMap(({ put = [] }) => put.map(({ id }) => id)));
    return {
      ...edit,
      put: [...[...changed].flatMap((id) => writes.get(id) ?? []), ...(edit.put ?? [])],
      ids: all.flatMap(({ ids = [] }) => ids),
      recordAliases: [
        ...unsaved.flatMap(({ recordAliases = [] }) => recordAliases.filter(isCurrent)),
        ...(edit.recordAliases ?? []),
      ],
      spentRecordAliases: all.flatMap(({ spentRecordAliases = [] }) => spentRecordAliases),
    };
  }

  async function save(edit: OutboxEdit): Promise<void> {
    if (!seen.unremoved.length) unremovedSince = performance.now();
    if (edit.deferRemoval && !unsaved.length && performance.now() - unremovedSince < REMOVAL_MS)
      return saveIdsOnly(edit);
    const whole = withUnsaved(edit);
    const remove = [...seen.unremoved, ...(edit.remove ?? [])];
    const needs = needsAfter(edit);
    const record = credentialsToKeep(neighbours, needs);
    // The last removal leaves one too, for a worker of a release that does not count.
    const mark =
      whole.put?.length || edit.strict || writes.size <= 1 ? Math.random() + 1 : undefined;
    const next = {
      ...seen,
      unremoved: [],
      mark: mark ?? seen.mark,
      credentials: JSON.stringify(record),
      needs,
    };
    const credentials = next.credentials === seen.credentials ? undefined : { record };
    const isEmpty = [
      whole.put,
      remove,
      whole.ids,
      whole.recordAliases,
      whole.spentRecordAliases,
    ].every((list) => !list?.length);
    if (isEmpty && !tables.hasUnsavedConfirmations() && !credentials) return;
    const lastMark = await tables.save({ ...whole, remove, mark, credentials });
    if (mark && lastMark !== seen.mark) unload();
    seen = next;
    unsaved = [];
    mirror(edit);
  }

  /** A removal needs no room. A create stays on disk for as long as only memory has the id that others need. */
  async function remember(edit: OutboxEdit): Promise<void> {
    const remove = [...seen.unremoved, ...(edit.remove ?? [])];
    const isNeeded = (write: Write) =>
      idsOf(write).some((id) => held.isMentioned(id) && aliases.realOf(id));
    const spent = remove.filter((write) => !isNeeded(write));
    const isRemoved = await tables.saveOnly({ remove: spent }).then(
      () => true,
      // The app must not be told that a write is gone, if a restart would send it.
      (error: unknown) => (edit.strict && edit.remove?.length ? Promise.reject(error) : false),
    );
    seen.needs = needsAfter(edit);
    seen.unremoved = isRemoved ? remove.filter(isNeeded) : remove;
    unsaved.push(edit);
    mirror(edit);
  }

  /** A full disk refuses new writes, and must not keep the others from leaving. */
  async function saveOrRemember(edit: OutboxEdit): Promise<void> {
    try {
      await makingRoom(storage, edit, () => save(edit));
    } catch (error) {
      if (!isQuotaError(error) || edit.put?.some(({ id }) => !writes.has(id))) throw error;
      platform.tolerate('outbox-unsaved')(error);
      await remember(edit);
    }
  }

  async function commit(plan: () => OutboxEdit): Promise<void> {
    try {
      await load();
      await inTurn(() => saveOrRemember(plan()));
    } catch (error) {
      const isOwn = typeof (error as { code?: unknown }).code === 'string';
      throw isOwn
        ? error
        : larderError('storage', `The outbox could not be saved: ${error as Error}`);
    }
  }

  return {
    writes,
    revision: () => revision,
    changed,
    load,
    refresh,
    commit,
    stamp,
    isMentioned: held.isMentioned,
    isInherited: ({ time }) => time <= history!.inherited,
    mayBeOvertaken: ({ time }) => time <= history!.inherited && time < history!.queuingSince,
    abandon: () => held.clear(),
    apply: ({ id }, events, strict) =>
      commit(() => ({ put: writes.has(id) ? [after(writes.get(id)!, ...events)] : [], strict })),
    remove: (write) =>
      commit(() => ({ remove: writes.has(write.id) ? [write] : [], strict: true })),
  };
}

/** Makes a value anew whenever the queue has changed. */
export function perRevision<T>(queue: Queue, make: () => T): () => T {
  let memo: { revision: number; value: T } | undefined;
  return () => {
    if (memo?.revision !== queue.revision()) memo = { revision: queue.revision(), value: make() };
    return memo.value;
  };
}
