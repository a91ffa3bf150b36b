import { isRead, sendsCookies } from '../../src/core/http.js';
import { afterWrite } from '../repositories/invalidation.js';
import type { RepositoryParts } from '../repositories/parts.js';
import type { Signings } from '../users/signings.js';

/** Where Larder's fetch listener is not at work, something must still keep one user from the next. */
export function watchUsers(
  parts: Pick<RepositoryParts, 'platform' | 'identity' | 'sharing' | 'storage'>,
  signings: Signings,
  event: FetchEvent,
): void {
  const { platform, identity } = parts;
  const { request } = event;
  const url = new URL(request.url);
  if (!isRead(request.method))
    platform.keepAlive(
      event,
      identity.identify(request).then((user) => afterWrite(parts, url, user, true)),
    );
  const kind = signings.kindOf(request, url, () =>
    url.origin === location.origin || sendsCookies(request) ? 'all' : 'guessed-sign-outs',
  );
  if (kind && kind !== 'maybe-in')
    event.respondWith(signings.sign(kind, request, () => fetch(request)));
}
