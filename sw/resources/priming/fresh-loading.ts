/** Loads a resource's URL as the app would ask for it, unless what is stored is fresh. */
import { milliseconds } from '../../../src/core/config/duration.js';
import type { HeaderList, SentResponse } from '../../../src/core/worker-messages.js';
import type { RepositoryParts } from '../../repositories/parts.js';
import { makeKey } from '../../storage/entries/key.js';
import { requestWith } from '../../users/presence.js';
import type { Users } from '../../users/users.js';
import type { Catalog } from '../catalog.js';
import type { Resource } from '../resource.js';
import type { Load } from './loading.js';

export type FreshLoadingParts = Pick<RepositoryParts, 'platform' | 'identity'> &
  Pick<Users, 'presence' | 'sessions'>;

/** The app's own headers for this resource; or, until it has read that, for another on its server. */
export const headersFor = ({ resources }: Catalog, resource: Resource): HeaderList =>
  resource.engine
    ? []
    : (resource.readWith ??
      resources.find(({ url, readWith }) => readWith && url.origin === resource.url.origin)
        ?.readWith ??
      []);

export function createFreshLoading(
  { platform, identity, presence, sessions }: FreshLoadingParts,
  catalog: Catalog,
  load: Load,
): (url: URL, since: number) => Promise<SentResponse | undefined> {
  /** A resource with no `maxAge` may never go to the network by itself, so priming is what renews it. */
  async function freshReply(
    { config, cache }: Resource,
    url: URL,
    headers: HeaderList,
    since: number,
  ) {
    const oldest = Math.min(since, Date.now() - (milliseconds(config.maxAge) ?? -Infinity));
    if (oldest === Infinity) return undefined;
    const request = requestWith(presence.credentialsAt(url.origin), url);
    for (const header of headers) request.headers.set(...header);
    const asker = await identity.identify(request);
    const user = config.public ? sessions.ownerOf(sessions.current()!.user) : asker;
    const entry = await cache.get(makeKey(user, url), request);
    return entry && !entry.stale && entry.status < 300 && entry.time > oldest ? entry : undefined;
  }

  return async (url, since) => {
    const resource = catalog.locate(url)?.resource;
    if (!resource) return load(url);
    const headers = headersFor(catalog, resource);
    const fresh = await freshReply(resource, url, headers, since).catch(
      platform.tolerate('entry-unread'),
    );
    return fresh ?? load(url, headers);
  };
}
