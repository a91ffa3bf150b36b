/** Runs asynchronous work one piece at a time. A piece that fails does not stop the next. */
import { ended } from './clock.js';

export type Serial = <T>(work: () => Promise<T>) => Promise<T>;

export function serial(): Serial {
  let last: Promise<unknown> = Promise.resolve();
  return (work) => {
    const result = last.then(work);
    last = ended(result);
    return result;
  };
}

/** The same for each key by itself. */
export class SerialByKey {
  readonly #last = new Map<string, Promise<unknown>>();

  run<T>(key: string, work: () => Promise<T>): Promise<T> {
    const result = Promise.resolve(this.#last.get(key)).then(work);
    const done: Promise<unknown> = ended(result).then(
      () => this.#last.get(key) === done && this.#last.delete(key),
    );
    this.#last.set(key, done);
    return result;
  }

  busyKeys(): string[] {
    return [...this.#last.keys()];
  }
}
