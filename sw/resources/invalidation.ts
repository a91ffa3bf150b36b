/** Invalidation that knows about resources. */
import { is } from '../../src/core/config/checks.js';
import { isUrlPattern, matcher, type Matcher, type Pattern } from '../../src/core/http/patterns.js';
import { afterWrite, markStale } from '../repositories/caching/invalidation.js';
import type { RepositoryParts } from '../repositories/parts.js';
import type { User } from '../storage/user.js';
import type { Catalog } from './catalog.js';

export interface Invalidation {
  /** The URLs that a pattern or a resource's name covers. */
  matcherFor(target: Pattern): Matcher;
  /** Marks what the patterns or resource names cover, for one user or all, and tells every tab. */
  invalidate(targets: Pattern[], user?: User): Promise<void>;
  /** After a write whose effect is unknown: its URL, its parent, and any collection that holds it. */
  around(url: URL, user: User): Promise<void>;
}

export function createInvalidation(
  parts: Pick<RepositoryParts, 'tabs' | 'platform' | 'sharing' | 'storage'>,
  { named, locate, heldBy, collectionAround }: Catalog,
  outdateFiles?: (test: (url: URL) => boolean) => Promise<void>,
): Invalidation {
  const { emit, tolerate } = parts.platform;

  function matcherFor(target: Pattern): Matcher {
    const isHeld = heldBy(target);
    if (named(target)) return isHeld!;
    is(
      (value) => typeof value === 'function' || isUrlPattern(value),
      'a pattern, or the name of a resource',
    )(target, 'invalidate');
    const matches = matcher([target], location.origin);
    return (url) => matches(url) || !!isHeld?.(url);
  }

  async function invalidate(targets: Pattern[], user?: User): Promise<void> {
    const matchers = targets.map(matcherFor);
    await outdateFiles?.((url) => matchers.some((matches) => matches(url))).catch(
      tolerate('not-invalidated'),
    );
    const urls = await markStale(parts, {
      user,
      test: (_, { url }) => matchers.some((matches) => matches(new URL(url))),
    });
    for (const url of urls)
      emit(
        'updated',
        {
          url,
          resource: locate(new URL(url))?.resource.name,
          reason: 'invalidated',
        },
        { only: user && parts.tabs.audienceOf(user) },
      );
  }

  return {
    matcherFor,
    invalidate,
    async around(url, user) {
      const place = collectionAround(url);
      if (!place) return void (await afterWrite(parts, url, user));
      const mark = (beneath: string) =>
        markStale(parts, { user, beneath }).catch(tolerate('not-invalidated'));
      await Promise.all([...new Set([place.collection, place.items])].map(mark));
    },
  };
}
