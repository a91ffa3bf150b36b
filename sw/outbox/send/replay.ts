/** Sends the outbox in order, one write at a time, under a lock that all of the site's workers share. */
import { backoff } from '../../../src/core/clock.js';
import { isStopped, type Write } from '../../storage/formats/stored-write.js';
import { SYNC_TAG } from '../options.js';
import type { Progress } from '../queue/attempts.js';
import { endOf } from '../queue/waits.js';
import { attempt } from './attempt.js';
import type { SendContext } from './context.js';

const BRIEF_OUTAGE_MS = 5000;
const LONGEST_SLEEP_MS = 30_000;
/** A request that reaches nothing burdens no server, and the network may be back at any moment. */
const UNREACHED_SLEEP_MS = 4000;

/**
 * `when-due` leaves a stalled outbox to its timer; `now` tries the network; `credentials` also ends
 * a wait for those; `flush` ends any backoff. Nothing cuts a `Retry-After` short.
 */
export type ReplayTrigger = 'when-due' | 'now' | 'credentials' | 'flush';

export interface Replayer {
  /** Resolves when all that can be sent now has been. Never rejects. */
  replay(trigger: ReplayTrigger): Promise<void>;
  replayUnderWay(): Promise<void> | undefined;
  /** Where there is Background Sync, it sends the outbox after the last tab has closed. */
  requestSync(): void;
  /** Rejects while writes still wait, so that the browser fires it again later. */
  onSync(): Promise<void>;
}

type WithSync = ServiceWorkerRegistration & { sync?: { register(tag: string): Promise<void> } };

/** By `performance.now()`, as are all times here. */
function dueAt({ tries }: Write, asked?: Set<ReplayTrigger>): number {
  const isHurried = asked?.has('flush') || (asked?.has('credentials') && tries.needsCredentials);
  return Math.max(endOf(tries.retryAfter), isHurried ? 0 : endOf(tries.backoff));
}

export function createReplayer(context: SendContext): Replayer {
  const { platform, sessions, authEvents, queue, order, attempts } = context;
  const { writes } = queue;
  const triggers = new Set<ReplayTrigger>();
  let running: Promise<void> | undefined;
  let timer: number | undefined;
  let outages = 0;
  let offlineSince: number | undefined;
  let isFirstPass = true;
  let isSyncRequested = false;

  const ownerOf = ({ user }: Write) => sessions.ownerOf(user).text;

  /** The worker may have been stopped in the middle of the first write. */
  function suspectHead(): void {
    const [head] = writes.values();
    if (head && !attempts.first.has(head.id) && queue.isInherited(head))
      attempts.abandoned.add(head.id);
  }

  /** A moment without a connection is no reason to give, unless the app has asked for a replay. */
  function noteReach(write: Write, progress: Progress, isAsked: boolean): void {
    const { cutOff } = attempts;
    const isOffline = progress === 'offline';
    offlineSince = isOffline ? (offlineSince ?? performance.now()) : undefined;
    const isCutOff =
      isOffline &&
      (isAsked ||
        !!writes.get(write.id)?.tries.reply ||
        performance.now() - offlineSince! > BRIEF_OUTAGE_MS);
    if (isCutOff && !cutOff.has(ownerOf(write))) cutOff.add(ownerOf(write));
    else if (isOffline || !cutOff.delete(ownerOf(write))) return;
    queue.changed();
  }

  function nextWrite(stalled: Set<string>): Write | undefined {
    for (const [write, isBlocked] of order.inOrder()) {
      const mayGo = !isBlocked && !isStopped(write.state) && !stalled.has(ownerOf(write));
      if (mayGo && order.presenceFor(write)) return write;
    }
    return undefined;
  }

  /** Resolves to when it is worth trying again. */
  async function pass(asked: Set<ReplayTrigger>): Promise<number> {
    await queue.refresh();
    if (isFirstPass) suspectHead();
    isFirstPass = false;
    const [stalled, confirmed, tried] = [new Set<string>(), new Set<string>(), new Set<string>()];
    let wake = Infinity;

    function stall(write: Write, until: number): void {
      stalled.add(ownerOf(write));
      wake = Math.min(wake, until);
    }

    while (!authEvents.isUnderWay()) {
      await queue.load();
      const write = nextWrite(stalled);
      if (!write) break;
      const due = dueAt(write, tried.has(write.id) ? undefined : asked);
      if (due > performance.now()) {
        stall(write, due);
        continue;
      }
      const progress =
        (await attempt(context, write, confirmed).catch(platform.tolerate('replay'))) ?? 'offline';
      if (writes.get(write.id) !== write) tried.add(write.id);
      noteReach(write, progress, asked.has('flush'));
      if (progress === 'next') outages = 0;
      if (progress === 'offline')
        stall(
          write,
          performance.now() +
            backoff(++outages, 1000, attempts.wasAnswered ? LONGEST_SLEEP_MS : UNREACHED_SLEEP_MS),
        );
    }
    return wake;
  }

  async function lockedPass(asked: Set<ReplayTrigger>): Promise<number> {
    await queue.load();
    if (!writes.size) return Infinity;
    return navigator.locks
      ? navigator.locks.request(platform.ownName(), () => pass(asked))
      : pass(asked);
  }

  async function run(): Promise<void> {
    clearTimeout(timer);
    timer = undefined;
    let wake = Infinity;
    while (triggers.size) {
      const asked = new Set(triggers);
      triggers.clear();
      wake =
        (await lockedPass(asked).catch(platform.tolerate('outbox-unread'))) ??
        performance.now() + LONGEST_SLEEP_MS;
      // An outage that this pass has just met is no reason for another at once.
      if (wake < Infinity) triggers.delete('when-due');
      if (!triggers.size) for (const [id, first] of attempts.first) if (writes.has(id)) first.end();
    }
    running = undefined;
    if (wake < Infinity && writes.size)
      timer = setTimeout(
        () => void replay('now'),
        Math.min(wake - performance.now(), LONGEST_SLEEP_MS),
      );
  }

  function replay(trigger: ReplayTrigger): Promise<void> {
    if (trigger === 'when-due' && timer !== undefined) return Promise.resolve();
    triggers.add(trigger);
    return (running ??= Promise.resolve().then(run));
  }

  return {
    replay,
    replayUnderWay: () => running,
    requestSync() {
      if (isSyncRequested) return;
      isSyncRequested = true;
      // It may reject, throw or never settle.
      Promise.resolve()
        .then(() => (platform.scope.registration as WithSync).sync?.register(SYNC_TAG))
        .catch(platform.tolerate('background-sync'));
    },
    async onSync() {
      await replay('now');
      if (timer !== undefined) throw new Error('[larder] Writes are still waiting.');
      isSyncRequested = false;
    },
  };
}
