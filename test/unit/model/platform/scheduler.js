const START = Date.UTC(2030, 0, 1);
const MAX_TASKS = 300_000;

/** Node runs a tick that a microtask asked for only once no microtask is left. */
const microtasksDone = () => new Promise((resolve) => process.nextTick(resolve));

/** An event loop on a virtual clock. Whatever the simulated world waits for is one of its tasks. */
export class Scheduler {
  now = START;
  /** How far the device's wall clock is ahead. */
  clockError = 0;
  /** Hears of each task that is due. Returning `false` drops it. */
  admit = () => true;
  /** The next one is last. */
  #tasks = [];

  /** `owner` is the worker life that awaits it, and `kind` says what for. */
  add(ms, run, owner, kind) {
    const task = { at: this.now + Math.max(ms, 0), run, owner, kind };
    let place = this.#tasks.length;
    while (place && this.#tasks[place - 1].at <= task.at) place--;
    this.#tasks.splice(place, 0, task);
    return task;
  }

  cancel(task) {
    const place = this.#tasks.indexOf(task);
    if (place >= 0) this.#tasks.splice(place, 1);
  }

  cancelAllOf(owner) {
    this.#tasks = this.#tasks.filter((task) => task.owner !== owner);
  }

  sleep(ms) {
    return new Promise((resolve) => this.add(ms, resolve));
  }

  /** Runs tasks until `work` settles. Node's own event loop does not turn meanwhile. */
  async run(work) {
    let settled = false;
    const end = () => (settled = true);
    work.then(end, end);
    await undefined;
    for (let count = 0; count < MAX_TASKS; count++) {
      await microtasksDone();
      if (settled) return work;
      const task = this.#tasks.pop();
      if (!task) throw new Error('Deadlock: the page waits, and nothing is left to happen.');
      this.now = task.at;
      if (this.admit(task)) task.run();
    }
    throw new Error(`Livelock: no end after ${MAX_TASKS} tasks.`);
  }
}
