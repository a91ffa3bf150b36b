/** Makes a clock that never gives one time twice, so that it orders events within a millisecond. */
export function createStamps(): () => number {
  let last = 0;
  return () => (last = Math.max(last + 0.001, Date.now()));
}

export const LATE = Symbol('late');

/** The promise's outcome, or `LATE` if it has none after `ms`. */
export function within<T>(promise: Promise<T> | T, ms: number): Promise<T | typeof LATE> {
  return new Promise((resolve, reject) => {
    // A longer delay overflows, and fires at once.
    const timer = setTimeout(resolve, Math.min(ms, 2 ** 31 - 1), LATE);
    Promise.resolve(promise)
      .then(resolve, reject)
      .finally(() => clearTimeout(timer));
  });
}

export const sleep = (ms: number): Promise<void> =>
  new Promise((resolve) => setTimeout(resolve, ms));

export const nothing = (): undefined => undefined;

/** Resolves when `work` has ended, well or not. For those who only wait: its failure is another's. */
export const ended = (work: Promise<unknown>): Promise<undefined> => work.then(nothing, nothing);

/** The value, or nothing if it fails. For a failure that the caller meets again by another way. */
export const valueOf = <T>(work: Promise<T>): Promise<T | undefined> => work.catch(nothing);

/** Doubles from `first` up to `most`, and takes a random 50% to 100% of that. */
export const backoff = (tries: number, first: number, most: number): number =>
  (Math.min(first * 2 ** (tries - 1), most) * (1 + Math.random())) / 2;
