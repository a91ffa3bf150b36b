/** Whose files a request may open, and whose its reply is. An element sends no token, so it goes by its tab. */
import type { Platform } from '../platform/platform.js';
import { isSameUser, nameOf, parseUser, withReach, type User } from '../storage/user.js';
import type { Users } from '../users/users.js';
import type { Shelf, Shelves } from './shelves.js';

export interface Viewer {
  /** Whose the reply is. */
  user: User;
  hasToken: boolean;
  /** Those whose files it may open. */
  present: User[];
  shelves: Shelf[];
}

export interface Viewers {
  /** `fetched` is the request, unless an element made it. `undefined` if storage does not say who is there. */
  of(tab: string, fetched?: Request): Promise<Viewer | undefined>;
  /** Notes whose tokens are in use, for the tabs that are yet to open. */
  noteUsers(): Promise<unknown>;
}

/** An opaque token without a name may change at any time, and its files would be lost with it. */
const isLasting = (user: User) => user.kind === 'jwt' || !!nameOf(user);

export function createViewers(
  { tolerate }: Platform,
  {
    sessions,
    identity,
    presence,
    tabs,
  }: Pick<Users, 'sessions' | 'identity' | 'presence' | 'tabs'>,
  shelves: Shelves,
): Viewers {
  async function lastUsersOf(tab: string, users: User[]): Promise<User[]> {
    const maySee = (user: User) => tabs.maySee(tab, user);
    // The tab that stands in the way may be this one before its reload, and its images cannot wait for the greeting.
    if (!users.every(maySee)) await tabs.update();
    return users.filter(maySee);
  }

  async function of(tab: string, fetched?: Request): Promise<Viewer | undefined> {
    if (!sessions.current() && !(await sessions.isLoaded())) return undefined;
    const session = sessions.current()!.user;
    const [list, asker] = await Promise.all([
      shelves.load(),
      fetched && identity.identify(fetched),
    ]);
    if (fetched && asker) presence.see(fetched, new URL(fetched.url).origin, asker, tab);
    const hasToken = !!asker && asker.kind !== 'cookie';
    const own = hasToken ? [withReach(asker)] : tabs.usersOf(tab);
    const bearers = own.length ? own : await lastUsersOf(tab, list.lastUsers.map(parseUser));
    const present = [session, ...bearers].map(sessions.ownerOf);

    function isVisible(shelf: Shelf): boolean {
      const owner = shelves.ownerOf(shelf);
      // `fetch` says which tenant it is for, and an element cannot.
      const isOtherReach = owner.reach && asker?.reach && owner.reach !== asker.reach;
      return !isOtherReach && present.some((user) => isSameUser(user, withReach(owner)));
    }
    return {
      user: (hasToken || asker?.reach ? asker : own.find(isLasting)) ?? session,
      hasToken,
      present,
      shelves: list.shelves.filter(isVisible),
    };
  }

  async function noteUsers(): Promise<unknown> {
    if (!presence.newest.token.size) return;
    const list = await shelves.load();
    const users = [...presence.newest.token.values()].map(({ user }) => withReach(user).text);
    if (!users.length || `${users}` === `${list.lastUsers}`) return;
    list.lastUsers = users;
    return shelves.save();
  }

  return {
    of: (tab, fetched) => of(tab, fetched).catch(tolerate('file-unread')),
    noteUsers: () => noteUsers().catch(tolerate('file-unsaved')),
  };
}
