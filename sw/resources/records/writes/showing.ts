/** Shows a write that has reached the server in what is stored. */
import { once } from '../../../../src/core/once.js';
import type { ConfirmedChange } from '../../../../src/backends/rest/changes.js';
import { afterWrite, markStale } from '../../../repositories/caching/invalidation.js';
import { isSameUser, type User } from '../../../storage/user.js';
import { declaredAction, type ResourceMatch } from '../../catalog.js';
import type { Collection } from '../collection.js';
import type { RecordParts } from '../parts.js';
import { hintAtPublic, othersPresent } from './viewers.js';

/** A write, and the change that it made if that is known. */
export interface Showing {
  url: URL;
  user: User;
  change: ConfirmedChange | undefined;
  /** Its event may wait a moment for others. */
  soon?: boolean;
}

export type Show = (place: ResourceMatch, write: Showing) => Promise<void>;

const METHODS = ['POST', 'PUT', 'PATCH', 'DELETE'];

/** An action that nobody has described may do more than its reply shows. */
const isFullyKnown = (place: ResourceMatch, change: ConfirmedChange | undefined): boolean =>
  !!change &&
  (place.action === undefined
    ? place.id === undefined || place.id === change.id
    : METHODS.some((method) => declaredAction(method, place) !== undefined));

export function createShow(parts: RecordParts): Show {
  const { platform, identity, sessions, collections } = parts;
  /** Who a request with `credentials: 'omit'` belongs to, in each session. */
  const strangers = new WeakMap<User, () => Promise<User | undefined>>();

  function stranger(): Promise<User | undefined> | undefined {
    const session = sessions.current()?.user;
    const bare = () => new Request(location.origin, { credentials: 'omit' });
    if (session && !strangers.has(session))
      strangers.set(
        session,
        once(() => identity.identify(bare()).catch(platform.tolerate('not-invalidated'))),
      );
    return session && strangers.get(session)!();
  }

  async function outdate(collection: Collection): Promise<void> {
    const { user, place } = collection;
    await markStale(parts, { user, beneath: place });
    await collection.ready();
    const at = collection.placesElsewhere();
    if (at.length) await markStale(parts, { user, at });
  }

  /** What the app reads under another identity cannot show the write, and must not pass for current. */
  async function outdateOthers(place: ResourceMatch, user: User): Promise<void> {
    if (place.resource.config.public) return;
    for (const other of [...othersPresent(parts, place, user), await stranger()]) {
      if (!other || isSameUser(other, user)) continue;
      const theirs = collections.of(place, other);
      await theirs.ready();
      if ([...theirs.lists.values(), ...theirs.items.values()].every(({ stale }) => stale))
        continue;
      // Where the writer reads it too, the other copy is only what the app showed before a sign-in.
      if (!collections.of(place, user).lists.size) hintAtPublic(parts, place);
      await outdate(theirs);
    }
  }

  return async (place, { url, user, change, soon }) => {
    const collection = collections.of(place, user);
    if (!isFullyKnown(place, change))
      await outdate(collection).catch(platform.tolerate('not-invalidated'));
    if (place.extraList) await afterWrite(parts, url, user);
    if (change) await collection.record(change);
    await outdateOthers(place, user).catch(platform.tolerate('not-invalidated'));
    platform.emit(
      'updated',
      { url: url.href, resource: place.resource.name, reason: 'write' },
      { soon, only: parts.tabs.audienceOf(user) },
    );
  };
}
