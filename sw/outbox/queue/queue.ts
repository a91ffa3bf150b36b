/** The queued writes on disk, and their mirror in memory. Memory changes only after a commit. */
import { ended } from '../../../src/core/clock.js';
import { larderError } from '../../../src/core/errors.js';
import { isQuotaError } from '../../storage/limits.js';
import type { OutboxEdit } from '../../storage/outbox-tables.js';
import type { Write } from '../../storage/stored-write.js';
import { createCompactor } from './compactor.js';
import { credentialsToKeep, restoreCredentials, tally, type Needs } from './kept-credentials.js';
import type { Lineages } from './lineages.js';
import type { OutboxNeighbours } from '../parts.js';
import type { RealIds } from './aliases.js';

/** The shares of the cached entries that are kept, as a full disk refuses one try after another. */
const SHRINKING = [0.5, 0];

/** Writes that are known to be done leave the disk together, this often. One large commit costs less than many. */
const REMOVAL_MS = 5000;

export interface Queue {
  /** By id, oldest first. */
  writes: Map<string, Write>;
  /** Grows with each change to `writes`, or to who is present. */
  revision(): number;
  changed(): void;
  load(): Promise<void>;
  /** Reads the outbox again if another worker has changed it. */
  refresh(): Promise<void>;
  /**
   * Commits an edit, all or none, with the credentials that the outbox then needs. `plan` runs after
   * all earlier commits. Cached entries make way if the disk is full.
   */
  commit(plan: () => OutboxEdit): Promise<void>;
  /** Changes a write, unless it has been discarded meanwhile. */
  amend(write: Write, fields: Partial<Write>, strict?: boolean): Promise<void>;
  remove(write: Write): Promise<void>;
}

export function createQueue(
  neighbours: OutboxNeighbours,
  realIds: RealIds,
  lineages: Lineages,
): Queue {
  const { storage, tables, sessions, onChange } = neighbours;
  const writes = new Map<string, Write>();
  const compact = createCompactor();
  let revision = 0;
  let loading: Promise<void> | undefined;
  let turn: Promise<unknown> = Promise.resolve();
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

  const unload = () => void (loading = undefined);
  storage.onReset.listen(unload);

  function changed(): void {
    revision++;
    onChange.fire();
  }

  function inTurn<T>(work: () => Promise<T>): Promise<T> {
    const result = turn.then(work);
    turn = ended(result);
    return result;
  }

  function hold(write: Write): void {
    compact(write);
    writes.set(write.id, write);
  }

  async function read(): Promise<void> {
    const [stored] = await Promise.all([tables.read(), sessions.load()]);
    const named = stored.writes.flatMap(({ mentions, temporaryId = '', moreIds = [] }) => [
      ...mentions,
      ...moreIds,
      temporaryId,
    ]);
    await realIds.load(named.join(), true);
    realIds.mayExist = stored.hasIds;
    seen = {
      unremoved: [],
      damaged: stored.count - stored.writes.length,
      mark: stored.mark,
      credentials: JSON.stringify(stored.credentials),
      needs: new Map(),
    };
    writes.clear();
    for (const write of stored.writes) {
      hold(write);
      tally(seen.needs, write, 1);
    }
    lineages.clear();
    stored.lineages.forEach(lineages.hold);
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
    for (const write of put) if (!writes.has(write.id)) tally(needs, write, 1);
    for (const write of remove) tally(needs, write, -1);
    return needs;
  }

  function mirror(edit: OutboxEdit): void {
    const { put = [], remove = [], ids = [] } = edit;
    edit.spentLineages?.forEach(lineages.drop);
    edit.lineages?.forEach(lineages.hold);
    realIds.mayExist ||= !!edit.lineages?.length;
    put.forEach(hold);
    for (const write of remove) writes.delete(write.id);
    for (const [temporary, real] of ids) realIds.set(temporary, real);
    changed();
  }

  /** One small put for each create keeps a long replay close to the network's own pace. */
  async function saveIdsOnly(edit: OutboxEdit): Promise<void> {
    await tables.saveIds(edit.ids);
    seen.needs = needsAfter(edit);
    seen.unremoved.push(...edit.remove!);
    mirror(edit);
  }

  async function save(edit: OutboxEdit): Promise<void> {
    if (!seen.unremoved.length) unremovedSince = performance.now();
    if (edit.isShownByIds && performance.now() - unremovedSince < REMOVAL_MS)
      return saveIdsOnly(edit);
    const remove = [...seen.unremoved, ...(edit.remove ?? [])];
    const needs = needsAfter(edit);
    const record = credentialsToKeep(neighbours, needs);
    // The last removal leaves one too, for a worker of a release that does not count.
    const mark =
      edit.put?.length || edit.strict || writes.size <= 1 ? Math.random() + 1 : undefined;
    const next = {
      ...seen,
      unremoved: [],
      mark: mark ?? seen.mark,
      credentials: JSON.stringify(record),
      needs,
    };
    const credentials = next.credentials === seen.credentials ? undefined : { record };
    const isEmpty = [edit.put, remove, edit.ids, edit.lineages, edit.spentLineages].every(
      (list) => !list?.length,
    );
    if (isEmpty && !tables.hasRiders() && !credentials) return;
    const lastMark = await tables.save({ ...edit, remove, mark, credentials });
    if (mark && lastMark !== seen.mark) unload();
    seen = next;
    mirror(edit);
  }

  async function saveMakingRoom(edit: OutboxEdit): Promise<void> {
    for (const share of SHRINKING) {
      try {
        return await save(edit);
      } catch (error) {
        if (!isQuotaError(error)) throw error;
        await Promise.allSettled(storage.allCaches().map((cache) => cache.eviction.shrink(share)));
      }
    }
    return save(edit);
  }

  async function commit(plan: () => OutboxEdit): Promise<void> {
    try {
      await load();
      await inTurn(() => saveMakingRoom(plan()));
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
    amend: ({ id }, fields, strict) =>
      commit(() => ({ put: writes.has(id) ? [{ ...writes.get(id)!, ...fields }] : [], strict })),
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
