/**
 * Waits for the reply to a write. A slow server may still be working on it, so the write is not repeated
 * meanwhile. The request is given up only if the network has failed and come back since, or after minutes.
 */
import { LATE, within } from '../../../src/core/clock.js';
import type { Progress } from '../queue/attempts.js';
import type { WriteEvent } from '../queue/transitions.js';
import type { ReplayReply } from '../rebase/context.js';
import type { SendContext } from './context.js';
import type { Launched, Sender } from './sender.js';

const FIRST_CHECK_MS = 5000;
const LONGEST_CHECK_MS = 20_000;
/** A server that answers one request at a time frees a probe just as it answers the write. */
const GRACE_MS = 2000;
const SHORTEST_MS = 15_000;
/** Gateways give up sooner, and a browser stops a worker that has been busy for five minutes. */
const LONGEST_MS = 240_000;
/** A slow uplink, for large bodies. */
const BYTES_PER_MS = 10;

export interface NewRowPosition {
  /** What to note on the write once it is slow. */
  unanswered(): WriteEvent[];
  /** Deals with the reply, or with a request that has ended without one. */
  land(reply: ReplayReply | undefined): Promise<Progress>;
}

export function fly(
  context: SendContext,
  sender: Sender,
  request: Launched,
  { unanswered, land }: NewRowPosition,
): Promise<Progress> {
  const { platform, queue, attempts } = context;
  const { write } = sender;
  const reply = request.reply.catch(platform.tolerate('replay'));
  const start = performance.now() + (write.body?.byteLength ?? 0) / BYTES_PER_MS;
  const hasTaken = (ms: number) => performance.now() - start > ms;
  let hasMetOutage = false;

  function abort(): void {
    attempts.flights.delete(write.id);
    request.abort();
  }

  function giveUp(): Promise<Progress> {
    abort();
    attempts.timeouts++;
    attempts.abandoned.add(write.id);
    attempts.first.get(write.id)?.end();
    // After an outage the fault is not the write's own.
    return hasMetOutage ? Promise.resolve('next') : land(undefined);
  }

  async function watch(patience: number, isLost = false): Promise<Progress> {
    const landed = await within(reply, patience);
    if (landed !== LATE) {
      attempts.flights.delete(write.id);
      if (landed) attempts.timeouts = 0;
      return land(landed);
    }
    if (isLost || !queue.writes.has(write.id)) return giveUp();
    if (!attempts.flights.has(write.id)) {
      attempts.flights.set(write.id, { resume: () => watch(0), abort });
      await queue.apply(write, unanswered());
    }
    const isUp = await Promise.race([sender.isServerUp(), reply.then(() => true)]);
    // While its user is away nothing can be asked, which says nothing of the network.
    if (!isUp && !sender.mayAsk()) return 'offline';
    const isOverdue = hasTaken(SHORTEST_MS * 2 ** Math.min(attempts.timeouts, 4));
    hasMetOutage ||= !isUp;
    if (!isUp) return isOverdue ? 'offline' : watch(GRACE_MS);
    if (hasMetOutage) return watch(GRACE_MS, isOverdue);
    const isHopeless = hasTaken(LONGEST_MS);
    return watch(
      isHopeless ? 0 : Math.min(2 * patience || FIRST_CHECK_MS, LONGEST_CHECK_MS),
      isHopeless,
    );
  }

  return watch(FIRST_CHECK_MS);
}
