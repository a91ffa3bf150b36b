/** Which resources and routes are primed, and when. */
import type { RepositoryParts } from '../../repositories/parts.js';
import { makeKey } from '../../storage/entries/key.js';
import { isSameUser, type User } from '../../storage/user.js';
import { canActAt, watchForGuards } from '../../users/acting.js';
import type { Users } from '../../users/users.js';
import type { Catalog } from '../catalog.js';
import { headersFor } from './fresh-loading.js';
import type { Prime } from './priming.js';
import type { Resource } from '../resource.js';
import type { RouteConfig } from '../options.js';

/** For one user and page load, however often the app changes its headers. */
const MAX_RUNS = 3;

export interface ResourcePriming {
  /**
   * Primes this origin's `prime: true` resources and routes, once for each user and page load. A worker that has
   * restarted under an open page primes only what has no stored list.
   */
  primeAt(origin: string): Promise<void>;
  primeEverywhere(): Promise<unknown>;
  /** A page has loaded, or the user has changed: everything is wanted again. */
  renew(): void;
}

export function createResourcePriming(
  {
    platform,
    settings,
    health,
    storage,
    presence,
    sessions,
  }: Pick<RepositoryParts, 'platform' | 'settings' | 'health' | 'storage'> &
    Pick<Users, 'presence' | 'sessions'>,
  catalog: Catalog,
  routes: RouteConfig[],
  prime: Prime,
): ResourcePriming {
  const { resources } = catalog;
  const singles = routes
    .filter((route) => route.prime)
    .map(({ match, store }) => ({ url: new URL(match as string, location.origin), store }));
  const origins = new Set([...catalog.origins, ...singles.map(({ url }) => url.origin)]);
  /** Since the last page load, or since the worker started. */
  const primed = new Set<{ user: User; origin: string; traits: string }>();
  let loadedAt: number | undefined;
  watchForGuards(platform, { presence, sessions });

  /** Changes when the app first shows which headers it reads with. */
  const traitsOf = (resource: Resource) =>
    headersFor(catalog, resource).map(([name, value]) => (name === 'accept' ? value : name));

  async function primeAt(origin: string): Promise<void> {
    const user = presence.credentialsAt(origin)?.user ?? sessions.current()?.user;
    if (!user || settings.isRemoving || !canActAt({ presence, sessions }, origin)) return;
    const owner = sessions.ownerOf(user);
    const own = resources.filter(
      ({ config, url }) => config.prime && url.origin === origin && !url.pathname.includes('/:'),
    );
    const traits = own.map(traitsOf).join();
    const runs = [...primed].filter(
      (done) => done.origin === origin && isSameUser(sessions.ownerOf(done.user), owner),
    );
    if (runs.length >= MAX_RUNS || runs.some((done) => done.traits === traits)) return;
    const run = { user, origin, traits };
    primed.add(run);
    const wanted: string[] = [];
    for (const { name, url, cache, aliases } of own)
      if (loadedAt || !(await cache.store.get(makeKey(owner, url).text)))
        wanted.push(name, ...aliases.map(({ href }) => href));
    for (const { url, store } of singles.filter((one) => one.url.origin === origin))
      if (
        loadedAt ||
        !(await storage.cacheOf(store || undefined).store.get(makeKey(owner, url).text))
      )
        wanted.push(url.href);
    const { failed } = await prime(wanted, loadedAt);
    // The next request that gets through tries again.
    if (failed && !health.isOnline()) primed.delete(run);
  }

  function renew(): void {
    primed.clear();
    loadedAt = platform.stamp();
  }

  const primeEverywhere = () => Promise.all([...origins].map(primeAt));
  return { primeAt, primeEverywhere, renew };
}
