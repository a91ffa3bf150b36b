/** Removes Larder from the device: when the page asks, or by the kill switch. */
import type { OutboxOnDemand } from '../../outbox/on-demand.js';
import type { Platform } from '../../platform/platform.js';
import type { Shell } from '../../shell/shell.js';
import type { Storage } from '../../storage/storage.js';
import type { CookieMarker } from '../../users/sessions/cookie-marker.js';

/** Lets the last write's reply reach its page. */
const LAST_REPLY_MS = 1000;

/** Sends what it can; erases everything and unregisters only if no write is left, or if told to. */
export type Uninstall = (discard: boolean) => Promise<void>;

/** Those who keep something on the device. */
interface Keepers {
  storage: Storage;
  shell: Shell;
  outbox: OutboxOnDemand;
}

export const createUninstall =
  (
    { scope, tolerate }: Platform,
    { storage, shell, outbox }: Keepers,
    cookieMarker: CookieMarker,
  ): Uninstall =>
  async (discard) => {
    const letPass = tolerate('removal');
    if (storage.isErased()) return;
    if (!discard) await (await outbox.open())?.sendAll();
    await storage.sweep({}, 'removed').catch(letPass);
    outbox.current()?.abandon();
    await Promise.all(
      [storage.erase(), shell.erase(), cookieMarker.remove()].map((work) => work.catch(letPass)),
    );
    await scope.registration.unregister();
  };

/** Makes a function that erases what can go at once. The rest goes when the outbox is empty. */
export function createKillSwitch(
  { broadcast, tolerate }: Platform,
  { storage, shell, outbox }: Keepers,
  uninstall: Uninstall,
): () => Promise<void> {
  const letPass = tolerate('removal');

  const finish = () => uninstall(false).catch(letPass);
  outbox.onChange.listen(() => outbox.current()?.size() || setTimeout(finish, LAST_REPLY_MS));

  return async () => {
    await Promise.all(
      [storage.sweep({}, 'removed'), shell.erase()].map((work) => work.catch(letPass)),
    );
    await uninstall(false).catch((error: unknown) =>
      broadcast({ type: 'log', detail: (error as Error).message }),
    );
  };
}
