/** What the worker tells this tab. */
import type { Broadcast } from '../../core/worker-messages.js';

/** A page that never hears from its worker must not fill its memory. */
const MAX_EARLY = 1000;

export interface Inbox {
  /** Gives the id by which the worker knows this tab. */
  setTab(id: string | undefined): void;
}

export function openInbox(name: string, take: (message: Broadcast) => void): Inbox {
  let tab: string | undefined;
  /** Those for certain tabs, which came before this one knew its id. */
  const early: Broadcast[] = [];

  function receive(message: Broadcast): void {
    const { only } = message;
    if (!only || (tab && only.includes(tab))) take(message);
    else if (!tab && early.length < MAX_EARLY) early.push(message);
  }

  new BroadcastChannel(name).onmessage = ({ data }: MessageEvent<Broadcast[]>) =>
    data.forEach(receive);
  return {
    setTab(id) {
      tab = id;
      early.splice(0).forEach(receive);
    },
  };
}

/** Answers a question of the worker's. */
export function answerOn(name: string, answer: unknown): void {
  const channel = new BroadcastChannel(name);
  channel.postMessage(answer);
  channel.close();
}
