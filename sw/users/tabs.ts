/** Each tab has its own user: cookies are shared by all tabs, and a token may be one tab's alone. */
import type { Platform } from '../platform/platform.js';
import { createSignal, type Signal } from '../platform/signal.js';
import { isSamePerson, isSameUser, parseUser, withReach, type User } from '../storage/user.js';
import type { Sessions } from './sessions/sessions.js';

/** In the place of a user, once the tab has stopped sending their token. */
const DROPPED = '-';

export interface Tabs {
  /** A tab has made a request as this user. */
  see(tab: string, origin: string, user: User): void;
  /** Takes note of a tab that may not have made a request yet, and forgets those that have closed. */
  update(tab?: string): Promise<void>;
  /** The tab has dropped its token for this origin, or all of them. */
  forgetUser(tab: string, origin?: string): void;
  /** The tabs that last sent one user's token to this origin are another's. */
  replace(from: User, to: User, origin: string): void;
  all(): string[];
  /** Whose tokens the tab last sent, to any origin. */
  usersOf(tab: string): User[];
  /** Whose token the tab last sent to this origin. */
  userAt(tab: string, origin: string): User | undefined;
  /** Whether some open tab last sent this user's token there. */
  isInUse(user: User, origin: string): boolean;
  /** Whether the tab has sent a token of this person's; `undefined` if it has sent none at all. */
  isOf(tab: string, user: User): boolean | undefined;
  /** Whether the tab may be shown what is this user's. */
  maySee(tab: string, user: User): boolean;
  /** The tabs that may, if there may be one that may not. */
  audienceOf(user: User): string[] | undefined;
  onChange: Signal;
}

export function createTabs({ scope, tolerate }: Platform, sessions: Sessions): Tabs {
  const onChange = createSignal();
  /** A web worker's requests are for a tab that cannot be told. */
  const webWorkers = new Set<string>();

  const records = () => sessions.current()?.tabs ?? {};
  const all = () => Object.keys(records());
  const ownerOf = (user: User) => sessions.ownerOf(withReach(user));
  const usersOf = (tab: string) =>
    Object.values(records()[tab] ?? {}).flatMap((text) =>
      text && text !== DROPPED ? ownerOf(parseUser(text)) : [],
    );
  const isOnePerson = (one: User, other: User) =>
    isSameUser(one, other) || isSamePerson(one, other);

  function changed(): void {
    sessions.save().catch(tolerate('session-unsaved'));
    onChange.fire();
  }

  async function passOverWebWorker(client: string): Promise<void> {
    const { type = 'window' } = (await scope.clients.get(client)) ?? {};
    if (type === 'window') return;
    webWorkers.add(client);
    delete records()[client];
    changed();
  }

  function see(tab: string, origin: string, user: User): void {
    if (!tab || webWorkers.has(tab)) return;
    const known = records()[tab];
    const text = user.kind === 'cookie' ? (known?.[origin] ?? '') : withReach(user).text;
    if (known?.[origin] === text) return;
    records()[tab] = { ...known, [origin]: text };
    // Where no tab has a token, all have one user, and nothing need be stored.
    if (all().some((one) => usersOf(one).length)) changed();
    if (!known) passOverWebWorker(tab).catch(tolerate('background'));
  }

  async function update(tab?: string): Promise<void> {
    const known = all();
    const open = await scope.clients.matchAll({ includeUncontrolled: true });
    const closed = known.filter((id) => id !== tab && !open.some((client) => client.id === id));
    const hadUser = closed.some((id) => usersOf(id).length);
    for (const id of closed) delete records()[id];
    if (tab) records()[tab] ??= {};
    if (hadUser) changed();
  }

  function isOf(tab: string, user: User): boolean | undefined {
    const own = usersOf(tab);
    return own.length ? own.some((one) => isOnePerson(one, ownerOf(user))) : undefined;
  }

  const hasDroppedToken = (tab: string) => Object.values(records()[tab] ?? {}).includes(DROPPED);

  function maySee(tab: string, user: User): boolean {
    // Beside a token, what has none is the same person's, unless a tab without one is open.
    if (user.kind === 'cookie')
      return !usersOf(tab).length || all().every((one) => usersOf(one).length);
    // A tab that has shown no token may be the one that the user has reloaded.
    return isOf(tab, user) ?? !(hasDroppedToken(tab) || all().some((other) => isOf(other, user)));
  }

  function userAt(tab: string, origin: string): User | undefined {
    const text = records()[tab]?.[origin];
    return text && text !== DROPPED ? ownerOf(parseUser(text)) : undefined;
  }

  return {
    see,
    update,
    all,
    usersOf,
    userAt,
    isOf,
    maySee,
    onChange,
    forgetUser(tab, only) {
      const origins = Object.keys(records()[tab] ?? {}).filter(
        (origin) => (only ?? origin) === origin && userAt(tab, origin),
      );
      for (const origin of origins) records()[tab]![origin] = DROPPED;
      if (origins.length) changed();
    },
    replace(from, to, origin) {
      for (const tab of all())
        if (isSameUser(userAt(tab, origin), ownerOf(from))) see(tab, origin, to);
    },
    isInUse: (user, origin) => all().some((tab) => isSameUser(userAt(tab, origin), ownerOf(user))),
    audienceOf(user) {
      const audience = all().filter((tab) => maySee(tab, user));
      return audience.length < all().length ? audience : undefined;
    },
  };
}
