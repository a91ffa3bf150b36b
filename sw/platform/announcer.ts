import type { Broadcast, Events } from '../../src/core/worker-messages.js';
import { once } from '../../src/core/once.js';
import { consoleLine, type Hint } from '../../src/core/hints.js';

const SOON_MS = 250;

export interface EmitOptions {
  /** The ids of the tabs that it is for. Default: all. */
  only?: string[];
  /** Lets the event wait a moment for others, as a replay's thousands should. */
  soon?: boolean;
}

/** What the worker tells the tabs. */
export interface Announcer {
  /** Posts this, after all that has been put off. */
  broadcast(...messages: Broadcast[]): void;
  emit<T extends keyof Events>(type: T, detail: Events[T], options?: EmitOptions): void;
  /** Prints to the pages' consoles, once for each topic. */
  hint: Hint;
}

export function createAnnouncer(ownName: () => string): Announcer {
  const channel = once(() => new BroadcastChannel(ownName()));
  const putOff: Broadcast[] = [];
  const hinted = new Set<string>();

  const broadcast = (...messages: Broadcast[]) =>
    channel().postMessage([...putOff.splice(0), ...messages]);

  return {
    broadcast,
    emit(type, detail, { only, soon } = {}) {
      const message = { type, detail, ...(only && { only }) } as Broadcast;
      if (!soon) broadcast(message);
      else if (putOff.push(message) === 1) setTimeout(() => putOff.length && broadcast(), SOON_MS);
    },
    hint(topic, message) {
      if (hinted.has(topic)) return;
      hinted.add(topic);
      broadcast({ type: 'log', detail: consoleLine(topic.split(' ')[0]!, message) });
    },
  };
}
