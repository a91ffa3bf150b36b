import type { Pin, PinProgress } from '../../core/worker-messages.js';
import type { Larder } from '../api.js';
import { oneAtATime } from '../widgets/one-at-a-time.js';

/** Calls its listener once the page has started, and whenever its user may have become another. */
export type OnUser = (listener: () => void) => void;

/** A first download reports progress before it has been listed. */
export type KnownPin =
  | { name: string; state: 'downloading' | 'refreshing'; progress: PinProgress }
  | { name: string; state: 'complete' | 'incomplete'; pin: Pin };

/** Follows the pins of this tab's user. Gives the function that says how they stand. */
export function knownPins(larder: Larder, onUser: OnUser, changed: () => void): () => KnownPin[] {
  let listed = new Map<string, Pin>();
  const loading = new Map<string, PinProgress>();
  /** Progress that the next listing replaces. It stays until then, so that no older state shows between. */
  const outdated = new Set<PinProgress | undefined>();

  const list = oneAtATime(async () => {
    const ended = new Set(outdated);
    outdated.clear();
    // Without a worker there are none, and the page script has said why.
    const pins = await larder.pins.list().catch(() => []);
    if (!pins.length && !listed.size && !loading.size) return;
    listed = new Map(pins.map((pin) => [pin.name, pin]));
    for (const [name, progress] of loading) if (ended.has(progress)) loading.delete(name);
    changed();
  });

  larder.on('pin', ({ done, ...progress }) => {
    if (done) {
      outdated.add(loading.get(progress.name));
      return void list();
    }
    loading.set(progress.name, progress);
    changed();
  });
  onUser(() => {
    // The end of another user's download is not told to this tab.
    for (const progress of loading.values()) outdated.add(progress);
    void list();
  });

  function known(name: string): KnownPin {
    const [pin, progress] = [listed.get(name), loading.get(name)];
    if (progress) return { name, state: pin?.complete ? 'refreshing' : 'downloading', progress };
    return { name, state: pin!.complete ? 'complete' : 'incomplete', pin: pin! };
  }

  return () =>
    [...new Set([...listed.keys(), ...loading.keys()])]
      .sort((a, b) => a.localeCompare(b))
      .map(known);
}
