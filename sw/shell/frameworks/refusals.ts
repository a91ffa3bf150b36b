/** What it means when the server no longer gives a page, or its payload, that it gave before. */
import { isRefusal } from '../../../src/core/http/messages.js';
import { isSignInRedirect } from '../../../src/core/users/refusals.js';
import { ANY_VARIANT } from '../../storage/file-caches.js';
import type { ShellParts } from '../parts.js';
import type { PayloadStore } from './payload-store.js';

export interface Refusals {
  /** `target` is where the reply leads instead, by HTTP or by the router. */
  hear(page: URL, status: number, target?: string): Promise<void>;
}

export const leadsToSignIn = (page: URL, target?: string): boolean =>
  !!target && isSignInRedirect(target) && !isSignInRedirect(page.pathname);

export function createRefusals(
  { files, sessions, expiry }: Pick<ShellParts, 'files' | 'sessions' | 'expiry'>,
  store: PayloadStore,
): Refusals {
  return {
    async hear(page, status, target) {
      if (!target && !isRefusal(status)) return;
      const wasStored = await (await files.open('pages')).delete(page, ANY_VARIANT);
      await store.drop(sessions.current()!.user, page);
      // A guest is turned away too, but has never had the page.
      if (wasStored && (status === 401 || leadsToSignIn(page, target))) await expiry.end();
    },
  };
}
