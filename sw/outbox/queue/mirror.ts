/** The queued writes in memory, oldest first, with what a long replay must look up for each. */
import type { Write } from '../../storage/formats/stored-write.js';
import { createCompactor } from './compactor.js';

export class Mirror {
  /** By id. */
  readonly writes = new Map<string, Write>();
  /** The latest time of any write, which a clock that has been set back may not have reached. */
  latest = 0;
  readonly #compact = createCompactor();
  /** By a temporary id, how many writes name it. */
  readonly #mentions = new Map<string, number>();

  #count({ mentions }: Write, step: number): void {
    for (const id of mentions) {
      const count = (this.#mentions.get(id) ?? 0) + step;
      if (count) this.#mentions.set(id, count);
      else this.#mentions.delete(id);
    }
  }

  put(write: Write): void {
    const old = this.writes.get(write.id);
    if (old) this.#count(old, -1);
    this.#compact(write);
    this.#count(write, 1);
    this.writes.set(write.id, write);
    this.latest = Math.max(this.latest, write.time);
  }

  remove(id: string): void {
    const old = this.writes.get(id);
    if (old) this.#count(old, -1);
    this.writes.delete(id);
  }

  clear(): void {
    this.writes.clear();
    this.#mentions.clear();
  }

  isMentioned = (temporaryId: string | number | undefined): boolean =>
    this.#mentions.has(`${temporaryId}`);
}
