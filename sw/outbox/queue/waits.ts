/** Pauses that are timed by the worker's own clock, since the wall clock can step either way. */
import type { Wait } from '../../storage/formats/stored-write.js';

const deadlines = new WeakMap<Wait, number>();

export function waitOf(ms: number): Wait {
  const wait = { until: Date.now() + ms, ms };
  deadlines.set(wait, performance.now() + ms);
  return wait;
}

/** When it ends, by `performance.now()`. Only one that was read from disk goes by the wall clock, and only once. */
export function endOf(wait: Wait | undefined): number {
  if (!wait) return 0;
  if (!deadlines.has(wait))
    deadlines.set(wait, performance.now() + Math.min(wait.until - Date.now(), wait.ms));
  return deadlines.get(wait)!;
}
