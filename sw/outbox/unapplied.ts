/** Counts the waiting writes that may change a read's answer, and do not show in it. */
import { parentOf, placeOf } from '../../src/core/http/patterns.js';
import { protocolOf } from '../../src/core/protocols/options.js';
import type { ResourceMatch } from '../resources/catalog.js';
import type { Write } from '../storage/formats/stored-write.js';
import { isSameUser, type User } from '../storage/user.js';
import type { OutboxContext } from './context.js';
import { perRevision } from './queue/queue.js';

export type CountUnapplied = (user: User, url: URL) => number;

/** Writes that bear on the same reads. */
interface Group {
  writes: Write[];
  mayChange(user: User, url: URL, place: ResourceMatch | undefined): boolean;
}

type Parts = Pick<
  OutboxContext,
  | 'queue'
  | 'resolve'
  | 'order'
  | 'attempts'
  | 'sessions'
  | 'catalog'
  | 'invalidation'
  | 'ruleFor'
  | 'records'
>;

export function createUnapplied(parts: Parts): CountUnapplied {
  const { queue, resolve, order, attempts, sessions, catalog, invalidation } = parts;

  /** `isShown`: it shows in the reads of its own collection. */
  function reachOf({ method, shows }: Write, to: URL, isShown: boolean): Group['mayChange'] {
    const { options } = parts.ruleFor(new Request(to, { method }), to);
    // Each procedure of tRPC has a path of its own, beside the others.
    const hasSiblings = 'match' in options && protocolOf(options) === 'trpc';
    // Such a route says for itself which of its writes an answer lacks.
    if (shows && 'normalize' in options && options.normalize) isShown = true;
    const [target, path] = [catalog.targetOf(to), placeOf(to)];
    const declared = [options, target?.resource.config]
      .flatMap((one) => one?.invalidates ?? [])
      .map(invalidation.matcherFor);

    const isAround = (read: string) =>
      read === path ||
      read === parentOf(path) ||
      (hasSiblings && parentOf(read) === parentOf(path));

    return (user, url, place) => {
      const isDeclared = declared.some((matches) => matches(url));
      if (target && place?.collection === target.collection) {
        // A word in a key's place may be a summary.
        const isOtherRecord =
          target.action !== undefined && place.id !== target.id && /\d/.test(place.id ?? '');
        return !isShown && (isDeclared || !isOtherRecord);
      }
      const backend = place && parts.records().backendOf(place.resource);
      if (target && backend?.mayHide && backend === parts.records().backendOf(target.resource))
        return isDeclared || backend.mayHide(user, url, target);
      return isDeclared || (!isShown && isAround(placeOf(url)));
    };
  }

  const reaches = new WeakMap<Write, Group['mayChange']>();

  /** Thousands of writes make a few groups, so that a read need not ask of each. */
  const groups = perRevision(queue, () => {
    const found = new Map<string, Group>();
    for (const write of queue.writes.values()) {
      if (write.state.is === 'failed' || attempts.first.has(write.id)) continue;
      const { url, place, change, statement, effects } = resolve(write);
      // A body that cannot be read is stored as an effect with no fields.
      const hasEffects = effects?.changes.some(
        ({ row }) => !row || Object.keys(row).length || effects.place.action,
      );
      const isShown = !!(change ?? statement ?? hasEffects);
      const where = isShown && place ? place.collection : placeOf(url);
      const name = `${write.user.text} ${write.method} ${where} ${isShown} ${!!write.shows}`;
      if (found.get(name)?.writes.push(write)) continue;
      // Its URL changes when an id in it does.
      if (write.mentions.length || !reaches.has(write))
        reaches.set(write, reachOf(write, url, isShown));
      found.set(name, { writes: [write], mayChange: reaches.get(write)! });
    }
    return [...found.values()];
  });

  /** The app may read without the token that it writes with. */
  const isReaders = (write: Write, user: User) =>
    !!order.presenceFor(write) &&
    (user.kind === 'cookie' || isSameUser(sessions.ownerOf(write.user), sessions.ownerOf(user)));

  return (user, url) => {
    const place = catalog.locate(url);
    return groups()
      .filter(({ writes, mayChange }) => mayChange(user, url, place) && isReaders(writes[0]!, user))
      .reduce((count, { writes }) => count + writes.length, 0);
  };
}
