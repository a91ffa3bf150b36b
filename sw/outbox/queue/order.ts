/** Which writes may go, and which wait for one that cannot. */
import { parentOf, placeOf } from '../../../src/core/http/patterns.js';
import type { OutboxEntry, WriteReason } from '../../../src/core/worker-messages.js';
import { recordPlace } from '../../resources/catalog.js';
import type { Credentials } from '../../storage/formats/stored-credentials.js';
import { isStopped, type Write } from '../../storage/formats/stored-write.js';
import { credentialsOf } from '../../users/acting.js';
import type { Users } from '../../users/users.js';
import type { Attempts } from './attempts.js';
import { lacksAccess } from './authors.js';
import { perRevision, type Queue } from './queue.js';
import type { Resolve } from './resolution.js';
import { endOf } from './waits.js';

/** A write's state as the app sees it. */
export interface Standing {
  state: OutboxEntry['state'];
  reason?: WriteReason;
}

export function ownStanding({ state, tries }: Write): Standing {
  if (isStopped(state)) return { state: state.is, reason: state.reason };
  return tries.needsCredentials ? { state: 'pending', reason: 'credentials' } : PENDING;
}

const PENDING: Standing = { state: 'pending' };

const AWAY: Standing = { state: 'held', reason: 'signed-out' };

type Absence = 'signed-out' | 'access' | undefined;

export interface Order {
  /** The credentials of the write's user; `undefined` while they are away. */
  presenceFor(write: Write): Credentials | undefined;
  /** Each write in order, and whether it builds on an earlier one that is held or failed. */
  inOrder(): Generator<[Write, boolean]>;
  /** Each write's state as the app sees it. To a tab, the user of any other tab is away. */
  standings(tab?: string): Map<Write, Standing>;
}

/** What the writes that have stopped keep back. */
interface Obstacles {
  /** Temporary ids, keys that the app chose, and transactions. */
  names: Set<unknown>;
  /** Records that are not on the server. Nothing at or beneath them can succeed. */
  uncreated: Set<string>;
  /** Records with an edit that waits for the app's choice, and must come first if it is chosen. */
  undecided: Set<string>;
}

export function createOrder(
  { presence, sessions, tabs }: Users,
  queue: Queue,
  resolve: Resolve,
  attempts: Attempts,
): Order {
  const presenceFor = (write: Write) =>
    credentialsOf({ presence, sessions }, write.user, resolve(write).url.origin);

  /** The record that a write is to, or else its URL, as its owner's. */
  function targetOf(write: Write): string {
    const { url, place, change } = resolve(write);
    return `${sessions.ownerOf(write.user).text} ${change && place ? recordPlace(place.items, change.id) : placeOf(url)}`;
  }

  function buildsOn({ names, uncreated, undecided }: Obstacles, write: Write): boolean {
    const { change, statement } = resolve(write);
    const text = statement && write.url + write.change;
    if (text && [...names].some((name) => text.includes(name as string))) return true;
    const named = [write.transaction, ...write.mentions, ...Object.values(change?.row ?? {})];
    const target = targetOf(write);
    for (let place = target; place.includes('//'); place = parentOf(place))
      if (uncreated.has(place)) return true;
    return undecided.has(target) || named.some((name) => names.has(name));
  }

  function addObstacles({ names, uncreated, undecided }: Obstacles, write: Write): void {
    const { change, statement } = resolve(write);
    if (write.transaction) names.add(write.transaction);
    for (const { id } of write.uploads ?? []) if (id) names.add(`${id}`);
    for (const key of statement?.creates ?? []) if (key.length > 7) names.add(key);
    if (change?.kind === 'create') {
      uncreated.add(targetOf(write));
      // A short key could be any other value.
      if (change.id.length > 7) names.add(change.id);
    } else if (change && write.state.is === 'held' && !write.state.isPassable)
      undecided.add(targetOf(write));
  }

  const transactions = perRevision(queue, () => {
    const groups = new Map<string, Write[]>();
    for (const write of queue.writes.values()) {
      const { transaction } = write;
      if (transaction && !groups.get(transaction)?.push(write)) groups.set(transaction, [write]);
    }
    return groups;
  });

  function* inOrder(): Generator<[Write, boolean]> {
    let obstacles: Obstacles | undefined;
    // A transaction does not start while a later write of it could not go.
    const withLater = (write: Write) =>
      write.transaction
        ? transactions()
            .get(write.transaction)!
            .filter(({ time }) => time >= write.time)
        : [write];
    for (const write of queue.writes.values()) {
      const hasStopped = isStopped(write.state);
      const isBlocked =
        !hasStopped && !!obstacles && withLater(write).some((one) => buildsOn(obstacles!, one));
      if (hasStopped || isBlocked)
        addObstacles(
          (obstacles ??= { names: new Set(), uncreated: new Set(), undecided: new Set() }),
          write,
        );
      yield [write, isBlocked];
    }
  }

  /** Why the first of a user's pending writes is not moving. The rest wait for the same. */
  function delayOf(write: Write): Standing {
    const { user, tries } = write;
    const standing = ownStanding(write);
    if (standing.reason) return standing;
    if (endOf(tries.retryAfter) > performance.now())
      return { state: 'pending', reason: 'retrying' };
    if (attempts.cutOff.has(sessions.ownerOf(user).text))
      return { state: 'pending', reason: 'offline' };
    return tries.count ? { state: 'pending', reason: 'retrying' } : standing;
  }

  function absenceOf(write: Write): Absence {
    if (presenceFor(write)) return undefined;
    return lacksAccess({ presence, sessions }, write) ? 'access' : 'signed-out';
  }

  function findStandings(): Map<Write, Standing> {
    const standings = new Map<Write, Standing>();
    const absences = new Map<string, Absence>();
    const delays = new Map<string, Standing>();
    for (const [write, isBlocked] of inOrder()) {
      const { user, state } = write;
      const name = user.text + resolve(write).url.origin;
      if (!absences.has(name)) absences.set(name, absenceOf(write));
      const absence = absences.get(name);
      if (absence) standings.set(write, { state: 'held', reason: absence });
      else if (isBlocked) standings.set(write, { state: 'held', reason: 'dependency' });
      else if (isStopped(state)) standings.set(write, ownStanding(write));
      else {
        if (!delays.has(user.text)) delays.set(user.text, delayOf(write));
        standings.set(write, delays.get(user.text)!);
      }
    }
    return standings;
  }

  const shared = perRevision(queue, findStandings);

  function standings(tab?: string): Map<Write, Standing> {
    if (tab === undefined) return shared();
    const verdicts = new Map<string, boolean>();
    function isHidden({ user }: Write): boolean {
      if (!verdicts.has(user.text)) verdicts.set(user.text, !tabs.maySee(tab!, user));
      return verdicts.get(user.text)!;
    }
    const hidden = [...shared().keys()].filter(isHidden);
    return hidden.length
      ? new Map([...shared(), ...hidden.map((write) => [write, AWAY] as const)])
      : shared();
  }

  return { presenceFor, inOrder, standings };
}
