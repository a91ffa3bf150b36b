/** The confirmed changes to one collection, as its store holds them. */
import { parseEdit, type ConfirmedChange } from '../../../src/backends/rest/changes.js';
import type { EntryInfo } from '../../storage/entries/store.js';

export const byTime = (a: { time: number }, b: { time: number }): number => a.time - b.time;

export class ChangeLog {
  /** By the key of each one's entry. */
  readonly byKey = new Map<string, ConfirmedChange>();
  newestTime = 0;
  #sorted?: ConfirmedChange[];

  /** Takes in a new, changed or (without `info`) removed entry. */
  hear(key: string, info?: EntryInfo): void {
    const edit = parseEdit(info?.change);
    if (info && edit)
      this.#add(key, { ...edit, state: 'confirmed', time: info.time, stale: info.stale });
    else if (this.byKey.delete(key)) this.#sorted = undefined;
  }

  #add(key: string, change: ConfirmedChange): void {
    // The usual case, which needs no sorting.
    const isNewest = !this.byKey.has(key) && change.time > this.newestTime;
    this.#sorted = isNewest ? this.#sorted?.concat(change) : undefined;
    this.byKey.set(key, change);
    this.newestTime = Math.max(this.newestTime, change.time);
  }

  /** Oldest first. The same array until the log changes. */
  inOrder(): ConfirmedChange[] {
    return (this.#sorted ??= [...this.byKey.values()].sort(byTime));
  }
}
