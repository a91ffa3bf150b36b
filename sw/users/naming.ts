/** Learns who is behind a cookie session or an opaque token, from `setUser` or `whoami`. */
import { digest } from '../../src/core/http/hashes.js';
import { once } from '../../src/core/once.js';
import { createSignal, type Signal } from '../platform/signal.js';
import { isSameUser, makeUser, nameOf, withReach, type User } from '../storage/user.js';
import type { Presence } from './presence.js';
import type { Sessions } from './sessions/sessions.js';
import { explainWrites } from './sessions/unexplained-writes.js';
import type { Namer, Whoami } from './whoami.js';

/** Without `user.whoami`, nobody needs a name and nothing is asked. */
export interface Naming extends Omit<Whoami, 'confirm'> {
  whoami?(): Whoami;
  setUser(id: string | null): Promise<void>;
  isNamed(): boolean;
  /** The session has got this name. */
  onName: Signal<User>;
  /** Resolves when `whoami` has been asked about the last write that may have changed the user. */
  lastCheck?: Promise<unknown>;
}

const nameFor = async (id: string) => makeUser('named', await digest(id));

export function createNaming(
  sessions: Sessions,
  presence: Presence,
  createWhoami?: (namer: Namer) => Whoami,
): Naming {
  const onName = createSignal<User>();
  const whoami = createWhoami && once(() => createWhoami({ nameFor, name }));

  async function name(user: User, given: User): Promise<void> {
    const session = sessions.current()!;
    const told = isSameUser(session.name, given) ? [] : onName.fire(given);
    Object.assign(session, { name: given, after: undefined, isVacant: false, refused: undefined });
    if (nameOf(sessions.ownerOf(user))) return;
    await Promise.all([sessions.transferData(withReach(user), given), ...told]);
    presence.onChange.fire();
  }

  async function setUser(id: string | null): Promise<void> {
    const [given] = await Promise.all([id === null ? undefined : nameFor(id), sessions.load()]);
    const { told, name: last } = sessions.current()!;
    if (!given && told === 'nobody') return;
    const isOther = !given || told === 'nobody' || !isSameUser(last ?? given, given);
    const left = isOther && sessions.leave('out');
    const session = sessions.current()!;
    session.told = given ? 'user' : 'nobody';
    explainWrites(session);
    await Promise.all([left, given && name(session.user, given)]);
    await sessions.save();
  }

  const naming: Naming = {
    setUser,
    isNamed: () => !!sessions.current()?.name,
    whoami,
    onName,
    learnName: async (again) => whoami?.().learnName(again),
    async recheck(write) {
      await (naming.lastCheck = whoami?.().recheck(write));
    },
  };
  return naming;
}
