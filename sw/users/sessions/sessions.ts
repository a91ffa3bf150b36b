/** Keeps the session, ends it when its user may have left, and knows who is behind each identity. */
import { LATE, within } from '../../../src/core/clock.js';
import type { Platform } from '../../platform/platform.js';
import { createSignal, type Signal } from '../../platform/signal.js';
import { copyEntries, entriesOf } from '../../storage/entries/copy-entries.js';
import type { Storage } from '../../storage/storage.js';
import { nextSession, type Ending, type Session } from '../../storage/formats/stored-session.js';
import {
  isSamePerson,
  isSameUser,
  nameOf,
  withName,
  withReach,
  type User,
} from '../../storage/user.js';

const SLOW_MS = 1000;

export interface Moments {
  /** When the next session starts. */
  at?: number;
  /** What has been read since then may be the next user's. */
  unsureSince?: number;
  /** The tab whose request was the sign. */
  tab?: string;
  /** The JWT users who sign out. Any other JWT names somebody else. */
  leavers?: User[];
}

export interface Departure {
  tab?: string;
  spares(user: User): boolean;
  ending: Ending;
  /** Whose session it was, if that is known. */
  name?: User;
  unsureSince: number;
  /** Whether what has been set aside for this name must go too. */
  erases(name: User): boolean;
}

export interface Sessions {
  /** `undefined` until it has been read from disk. */
  current(): Session | undefined;
  load(): Promise<Session>;
  /** Whether the session is there, waiting only briefly for it, and only once if storage hangs. */
  isLoaded(): Promise<boolean>;
  save(): Promise<unknown>;
  /** Starts a new session. Only a sign-out erases what its user could come back to. */
  leave(ending: Ending, moments?: Moments): Promise<void>;
  /** The user is leaving. What listeners return is waited for. */
  onLeave: Signal<Departure>;
  /** From now on `identity` is `heir`, which is a name or another user, and its entries are theirs. */
  transferData(identity: User, heir: User): Promise<void>;
  /** An identity has got an heir. What listeners return is waited for. */
  onBequest: Signal;
  /** Entries are changing hands, and reads must wait for that. */
  bequests(): Promise<unknown> | undefined;
  /** One user for all the identities known to be the same person. Entries are kept under it. */
  ownerOf(user: User): User;
  /** Forgets the names of past identities, but for those of the users that `needed` resolves to. */
  forgetNames(needed: Promise<User[]>): Promise<void>;
}

/** Nothing can show that the user of a session without a name is back. */
export const endsWithSession = (user: User): boolean =>
  user.kind === 'cookie' ? !nameOf(user) : !!user.access;

function departureFrom(
  left: Session | undefined,
  ending: Ending,
  unsureSince: number,
): Omit<Departure, 'spares'> {
  // Whoever signs out without a name may be any of those who have one.
  const isKnown = left?.name || left?.after === 'out';
  return {
    ending,
    unsureSince,
    name: left?.name,
    erases: (name) => ending === 'out' && (!isKnown || isSameUser(name, left.name)),
  };
}

export function createSessions(
  platform: Platform,
  { state, files, sweep, allCaches, onReset }: Storage,
): Sessions {
  const { stamp, broadcast, tolerate } = platform;
  const onLeave = createSignal<Departure>();
  const onBequest = createSignal();
  let session: Session | undefined;
  let loading: Promise<Session> | undefined;
  let patience: Promise<unknown> | undefined;
  let bequests: Promise<unknown> | undefined;
  /** A sign-out came while storage was down. */
  let leavesOnLoad = false;

  onReset.listen(() => (session = loading = patience = undefined));

  const save = () => state.saveSession(() => session);

  /** An empty cache says, outside IndexedDB, that a user has left and the database may not know. */
  const witness = (action: 'open' | 'has' | 'delete'): Promise<unknown> =>
    files[action]('left').catch(tolerate('witness'));

  async function read(): Promise<Session> {
    const [saved, hasLeft] = await Promise.all([state.readSession(), witness('has')]);
    const loaded = (session = saved ?? nextSession());
    // Not awaited, since its listeners wait for this load. The new session is there at once.
    if (leavesOnLoad || hasLeft) void leave('out');
    else if (!saved) await save().catch(tolerate('session-unsaved'));
    return session ?? loaded;
  }

  const load = () =>
    (loading ??= read().catch((error: unknown) => {
      loading = undefined;
      throw error;
    })).then((loaded) => session ?? loaded);

  async function isLoaded(): Promise<boolean> {
    const loaded = load().catch(tolerate('session-unread'));
    patience ??= within(loaded, SLOW_MS).then(
      (outcome) => outcome === LATE || (patience = undefined),
    );
    await Promise.race([loaded, patience]);
    return !!session;
  }

  async function purgeAfter({ ending, erases, spares, unsureSince }: Departure): Promise<unknown> {
    if (bequests) await bequests;
    const isErased = (name?: User) => !name || erases(name);
    if (ending === 'out')
      return sweep({ test: ({ user }) => isErased(nameOf(user)) && !spares(user) }, 'removed');
    return sweep(
      {
        kinds: ['cookie', 'token'],
        test: ({ user }, { time }) =>
          !isSameUser(withReach(user), session?.user) &&
          (endsWithSession(user) || time >= unsureSince),
      },
      'removed',
    );
  }

  async function leave(
    ending: Ending,
    { at = stamp(), unsureSince = at, tab, leavers = [] }: Moments = {},
  ): Promise<void> {
    const departure = {
      ...departureFrom(session, ending, unsureSince),
      tab,
      spares: (user: User) =>
        user.kind === 'jwt' &&
        leavers.length > 0 &&
        !leavers.some((one) => isSamePerson(one, user)),
    };
    leavesOnLoad = !session;
    session &&= nextSession(session, at, ending);
    const purge = purgeAfter(departure);
    const witnessed = witness('open');
    const saved = save()
      // On a full disk the purge makes room. Failing that, no session is better than the old one.
      .catch(() => purge.then(save))
      .catch(state.deleteSession)
      .then(() => witnessed)
      .then(() => leavesOnLoad || witness('delete'))
      .catch(tolerate('session-unsaved'));
    const purges = [purge, ...onLeave.fire(departure)].map((work) =>
      Promise.resolve(work).catch(tolerate('purge')),
    );
    await Promise.all([witnessed, saved, ...purges]);
    broadcast({ type: 'user' });
  }

  function ownerOf(user: User): User {
    const heir = session?.names.get(withReach(user).text);
    if (!heir) return user;
    return ownerOf(heir.kind === 'named' ? withName(user, heir) : withReach(heir, user.reach));
  }

  async function transferData(identity: User, heir: User): Promise<void> {
    session!.names.set(identity.text, heir);
    const owner = ownerOf(identity);
    const moved = Promise.resolve(bequests)
      .then(() => Promise.all(allCaches().map((cache) => copyEntries(cache, identity, owner))))
      .then(() => sweep(entriesOf(identity), 'removed'))
      .catch(tolerate('entry-unsaved'))
      .then(() => void (bequests === moved && (bequests = undefined)));
    bequests = moved;
    await Promise.all([moved, ...onBequest.fire()]);
    await save().catch(tolerate('session-unsaved'));
  }

  async function forgetNames(needed: Promise<User[]>): Promise<void> {
    const past = [...(session?.names.keys() ?? [])];
    const users = [...(await needed), ...(session ? [session.user] : [])];
    const inUse = Object.values(session?.tokens ?? {}).flatMap(({ user }) => user ?? []);
    const kept = new Set([...users.map((user) => withReach(user).text), ...inUse]);
    // An heir may have an heir, and a set's loop reaches what is added to it.
    for (const identity of kept) kept.add(session?.names.get(identity)?.text ?? identity);
    for (const identity of past) if (!kept.has(identity)) session?.names.delete(identity);
  }

  return {
    forgetNames,
    current: () => session,
    load,
    isLoaded,
    save,
    leave,
    onLeave,
    transferData,
    onBequest,
    bequests: () => bequests,
    ownerOf,
  };
}
