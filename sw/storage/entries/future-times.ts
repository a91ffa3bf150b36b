/**
 * A device's clock can be set back. The entries that were stored before that then lie in the future, where they
 * would outrank every newer one. They are moved to just before this worker's start, in their own order.
 */
import { once } from '../../../src/core/once.js';
import type { Platform } from '../../platform/platform.js';
import type { EntryInfo, Store } from './store.js';

/** A clock is corrected by this much all the time. */
const SLACK_MS = 5000;
const STEP_MS = 0.001;

export function withoutFutureTimes({ stamp, tolerate }: Platform, store: Store): Store {
  const start = stamp();
  const isAhead = (info: EntryInfo | undefined, now: number) =>
    !!info && info.time > now + SLACK_MS;

  /** Resolves to the new time of each such entry, by its key. */
  const moveBack = once(async () => {
    const now = stamp();
    const ahead = (await store.list('')).filter((info) => isAhead(info, now));
    const moved = ahead
      .sort((a, b) => a.time - b.time)
      .map((info, i) => ({ ...info, time: start - (ahead.length - i) * STEP_MS, stale: true }));
    await store.update(moved).catch(tolerate('entry-unsaved'));
    return new Map(moved.map(({ key, time }) => [key, time]));
  });

  async function settle(ahead: EntryInfo[]): Promise<void> {
    // While this worker lives its stamps never go back, so what it has stored itself is in order.
    const now = stamp();
    const earlier = ahead.filter((info) => isAhead(info, now));
    const times = earlier.length ? await moveBack() : undefined;
    for (const info of earlier) info.time = times!.get(info.key) ?? start;
    for (const info of ahead) info.stale = true;
  }

  function checked<T>(result: T, infos: (EntryInfo | undefined)[]): T | Promise<T> {
    const now = Date.now();
    const ahead = infos.filter((info): info is EntryInfo => isAhead(info, now));
    return ahead.length ? settle(ahead).then(() => result) : result;
  }

  return {
    get: async (key) => {
      const entry = await store.get(key);
      return checked(entry, [entry]);
    },
    list: async (prefix) => {
      const infos = await store.list(prefix);
      return checked(infos, infos);
    },
    put: (entry) => store.put(entry),
    update: (infos) => store.update(infos),
    delete: (keys) => store.delete(keys),
  };
}
