/** Sends the outbox in order, one write at a time, under a lock that all of the site's workers share. */
import { backoff } from '../../../src/core/clock.js';
import type { Write } from '../../storage/stored-write.js';
import { batchOf, deliverBatch } from './batch.js';
import { isNameless } from '../../users/acting.js';
import type { OutboxContext } from './context.js';
import { renewCsrf } from './csrf.js';
import { deliver } from './deliver.js';
import { withBody, withFields } from '../queue/files.js';
import { afterTrouble, stop, waitForCredentials, type Progress } from './outcomes.js';
import { SYNC_TAG } from '../options.js';
import { senderFor } from './sender.js';
import { repeatRefusedReads } from './turned-away.js';

const BRIEF_OUTAGE_MS = 5000;
const LONGEST_SLEEP_MS = 30_000;

const AFTER_UNEXPLAINED =
  'The app has sent a write that no resource or route names. It may have signed somebody in, so the queued writes wait for the next larder.setUser(). To spare them that, list your sign-in requests in larder.start: user: { signIn: ["/api/login"] }.';

/**
 * `when-due` leaves a stalled outbox to its timer; `now` tries the network; `credentials` also ends
 * a wait for those; `flush` ends any backoff. Nothing cuts a `Retry-After` short.
 */
export type Urge = 'when-due' | 'now' | 'credentials' | 'flush';

export interface Replayer {
  /** Resolves when all that can be sent now has been. Never rejects. */
  replay(urge: Urge): Promise<void>;
  replayUnderWay(): Promise<void> | undefined;
  /** Where there is Background Sync, it sends the outbox after the last tab has closed. */
  requestSync(): void;
  /** Rejects while writes still wait, so that the browser fires it again later. */
  onSync(): Promise<void>;
}

type WithSync = ServiceWorkerRegistration & { sync?: { register(tag: string): Promise<void> } };

function dueAt({ standing, retryAfter = 0, backoffUntil = 0 }: Write, urged?: Set<Urge>): number {
  const isHurried =
    urged?.has('flush') || (urged?.has('credentials') && standing.reason === 'credentials');
  return Math.max(retryAfter, isHurried ? 0 : backoffUntil);
}

/** `confirmed` holds the users whom this pass has found to be still there. */
async function attempt(
  context: OutboxContext,
  write: Write,
  confirmed: Set<string>,
): Promise<Progress> {
  const { naming, unexplainedWrites, attempts, ids, order, batch } = context;
  if (
    naming.whoami &&
    isNameless(write.user) &&
    !attempts.first.has(write.id) &&
    !confirmed.has(write.user.text)
  ) {
    // A cookie can change hands unseen, so ask who has it before sending anything in their name.
    if (!(await naming.whoami!().confirm(write.user))) return waitForCredentials(context, write);
    confirmed.add(write.user.text);
    return 'next';
  }
  if (!attempts.first.has(write.id)) {
    const underWay = unexplainedWrites.underWay(write.user);
    if (underWay) return underWay.then(() => 'next');
    if (unexplainedWrites.mayHaveReplaced(write.user, write.time)) {
      context.platform.hint('unexplained', AFTER_UNEXPLAINED);
      return waitForCredentials(context, write);
    }
  }
  const { tables } = context;
  const whole =
    write.fileBytes || write.heavy
      ? await withFields(tables, await withBody(tables, write))
      : write;
  if (whole.fileBytes && !whole.body)
    return stop(context, write, { state: 'failed', reason: 'damaged' });
  const isReplay = !attempts.first.has(write.id);
  if (isReplay) await renewCsrf(context, write);
  const sender = order.presenceFor(write) && senderFor(context, whole);
  if (!sender || (isReplay && context.tokenClock.hasExpired(sender.url.origin, sender.headers)))
    return waitForCredentials(context, write);
  // Its record's create was discarded, or the server never named the record.
  if (ids.isUnsent(write.mentions.join()))
    return stop(context, whole, { state: 'failed', reason: 'dependency' });
  const senders = batch && write.transaction && (await batchOf(context, sender, batch));
  try {
    if (isReplay && !confirmed.has(write.user.text)) {
      await repeatRefusedReads(context, sender);
      if (!order.presenceFor(write)) return 'next';
      confirmed.add(write.user.text);
    }
    return await (senders ? deliverBatch(context, senders, batch) : deliver(context, sender));
  } catch (error) {
    context.platform.tolerate('replay')(error);
    attempts.first.get(write.id)?.end();
    return afterTrouble(context, sender, {});
  }
}

export function createReplayer(context: OutboxContext): Replayer {
  const { platform, sessions, signings, queue, order, attempts } = context;
  const { writes } = queue;
  const urges = new Set<Urge>();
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
    if (head && !attempts.first.has(head.id) && head.time < performance.timeOrigin)
      attempts.abandoned.add(head.id);
  }

  /** A moment without a connection is no reason to give, unless the app has asked for a replay. */
  function noteReach(write: Write, progress: Progress, isAsked: boolean): void {
    const { cutOff } = attempts;
    const isOffline = progress === 'offline';
    offlineSince = isOffline ? (offlineSince ?? Date.now()) : undefined;
    const isCutOff =
      isOffline &&
      (isAsked || !!writes.get(write.id)?.reply || Date.now() - offlineSince! > BRIEF_OUTAGE_MS);
    if (isCutOff && !cutOff.has(ownerOf(write))) cutOff.add(ownerOf(write));
    else if (isOffline || !cutOff.delete(ownerOf(write))) return;
    queue.changed();
  }

  function nextWrite(stalled: Set<string>): Write | undefined {
    for (const [write, isBlocked] of order.inOrder()) {
      const mayGo =
        !isBlocked && write.standing.state === 'pending' && !stalled.has(ownerOf(write));
      if (mayGo && order.presenceFor(write)) return write;
    }
    return undefined;
  }

  /** Resolves to when it is worth trying again. */
  async function pass(urged: Set<Urge>): Promise<number> {
    await queue.refresh();
    if (isFirstPass) suspectHead();
    isFirstPass = false;
    const [stalled, confirmed, tried] = [new Set<string>(), new Set<string>(), new Set<string>()];
    let wake = Infinity;

    function stall(write: Write, until: number): void {
      stalled.add(ownerOf(write));
      wake = Math.min(wake, until);
    }

    while (!signings.isUnderWay()) {
      await queue.load();
      const write = nextWrite(stalled);
      if (!write) break;
      const due = dueAt(write, tried.has(write.id) ? undefined : urged);
      if (due > Date.now()) {
        stall(write, due);
        continue;
      }
      const progress =
        (await attempt(context, write, confirmed).catch(platform.tolerate('replay'))) ?? 'offline';
      if (writes.get(write.id) !== write) tried.add(write.id);
      noteReach(write, progress, urged.has('flush'));
      if (progress === 'next') outages = 0;
      if (progress === 'offline')
        stall(write, Date.now() + backoff(++outages, 1000, LONGEST_SLEEP_MS));
    }
    return wake;
  }

  async function lockedPass(urged: Set<Urge>): Promise<number> {
    await queue.load();
    if (!writes.size) return Infinity;
    return navigator.locks
      ? navigator.locks.request(platform.ownName(), () => pass(urged))
      : pass(urged);
  }

  async function run(): Promise<void> {
    clearTimeout(timer);
    timer = undefined;
    let wake = Infinity;
    while (urges.size) {
      const urged = new Set(urges);
      urges.clear();
      wake =
        (await lockedPass(urged).catch(platform.tolerate('outbox-unread'))) ??
        Date.now() + LONGEST_SLEEP_MS;
      // An outage that this pass has just met is no reason for another at once.
      if (wake < Infinity) urges.delete('when-due');
      if (!urges.size) for (const [id, first] of attempts.first) if (writes.has(id)) first.end();
    }
    running = undefined;
    if (wake < Infinity && writes.size)
      timer = setTimeout(() => void replay('now'), Math.min(wake - Date.now(), LONGEST_SLEEP_MS));
  }

  function replay(urge: Urge): Promise<void> {
    if (urge === 'when-due' && timer !== undefined) return Promise.resolve();
    urges.add(urge);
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
