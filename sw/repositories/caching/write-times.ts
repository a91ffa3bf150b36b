/** When the server's data last changed by the user's own hand. What was read before then is not answered at once. */
import type { Platform } from '../../platform/platform.js';
import type { Facts } from '../../users/facts.js';
import { REPORT_MS } from '../../users/sessions/auth-events.js';
import { createSignal, type Signal } from '../../platform/signal.js';

/** The time is stored ahead by this much, so that a replay's writes do not each store it. */
const STORED_AHEAD_MS = 2000;
const NO_RESOURCE = '';

export interface WriteTimes {
  /** A write has reached the server, or may have. A resource's own reads show it, and any other may be outdated. */
  note(resource?: string): void;
  /** Nothing that has been read so far is to be answered at once. */
  outdateAll(): void;
  /** A write has started whose end only the page sees, if anybody does. */
  started(line: string): void;
  ended(line: string): void;
  onWrite: Signal;
  /** The last write that a read of this resource cannot show. */
  lastOutside(resource?: string): number;
}

/** Keeps no times unless `isWanted`. */
export function createWriteTimes(
  { stamp }: Platform,
  facts: Facts,
  isWanted: () => boolean,
): WriteTimes {
  const onWrite = createSignal();
  const exact = new Map<string, number>();
  /** By method and URL, when each is taken to have ended. */
  const underWay = new Map<string, number>();

  function outdate(resource = NO_RESOURCE, ahead = STORED_AHEAD_MS): void {
    if (!isWanted()) return;
    const [now, stored = {}] = [stamp(), facts.known().writtenAt];
    exact.set(resource, now);
    if ((stored[resource] ?? 0) < now + ahead - STORED_AHEAD_MS)
      void facts.note({ writtenAt: { ...stored, [resource]: now + ahead } });
  }

  function lastOutside(resource?: string): number {
    const times = { ...facts.known().writtenAt, ...Object.fromEntries(exact) };
    const others = Object.entries(times).filter(([name]) => name !== resource);
    return Math.max(0, ...others.map(([, time]) => time), ...underWay.values());
  }

  return {
    note(resource) {
      outdate(resource);
      onWrite.fire();
    },
    outdateAll: () => outdate(),
    onWrite,
    lastOutside,
    started(line) {
      if (!isWanted()) return;
      for (const [other, end] of underWay)
        if (end < Date.now() && underWay.delete(other)) outdate();
      underWay.set(line, Date.now() + REPORT_MS);
      outdate(NO_RESOURCE, REPORT_MS);
    },
    ended(line) {
      if (!underWay.delete(line)) return;
      outdate();
      if (!underWay.size)
        void facts.note({ writtenAt: { ...facts.known().writtenAt, [NO_RESOURCE]: stamp() } });
    },
  };
}
