/** When live reads are run again: at once after a change, but seldom while a replay makes thousands. */

const REPLAY_MS = 1000;
/** So few waiting writes are shown one by one. */
const FEW_WRITES = 5;

/** Gives the function to call at each change. `waiting` counts the outbox. */
export function paced(run: () => Promise<unknown>, waiting: () => number): () => void {
  let timer: number | undefined;
  let isRunning = false;
  let isWanted = false;
  let last = { endedAt: -Infinity, took: 0, waiting: 0, wasDraining: false };
  let isDraining = false;

  async function pass(): Promise<void> {
    const [started, wasDraining] = [performance.now(), isDraining];
    timer = undefined;
    isRunning = true;
    isWanted = isDraining = false;
    last.waiting = waiting();
    await run();
    last = { ...last, wasDraining, endedAt: performance.now(), took: performance.now() - started };
    isRunning = false;
    if (isWanted) schedule();
  }

  function schedule(): void {
    isWanted = true;
    if (isRunning) return;
    const [now, count] = [performance.now(), waiting()];
    const goesOn = last.wasDraining && now - last.endedAt < REPLAY_MS;
    const wasDraining = isDraining;
    isDraining = goesOn
      ? count > 0 && count <= last.waiting
      : count > FEW_WRITES && count < last.waiting;
    if (timer !== undefined && (isDraining || !wasDraining)) return;
    clearTimeout(timer);
    // The app's own requests get at least half of the worker's time.
    timer = setTimeout(pass, isDraining ? REPLAY_MS : last.endedAt + last.took - now);
  }

  return schedule;
}
