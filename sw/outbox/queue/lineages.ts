/** The mirror in memory of what replays have made of records: see `src/core/replay/drift.ts`. */
import { lineageKey, type Lineage } from '../../storage/stored-lineage.js';
import type { Write } from '../../storage/stored-write.js';
import type { User } from '../../storage/user.js';
import type { Sessions } from '../../users/sessions.js';
import type { Aliases } from './aliases.js';

/** No page keeps its copy of a record for longer. */
const LIFE_MS = 7 * 864e5;

export interface Lineages {
  of(user: User, collection: string, id: string): Lineage | undefined;
  /** Those that no write waits on, and that are old or of a session that has ended. */
  spent(writes: Iterable<Write>): Lineage[];
  hold(lineage: Lineage): void;
  drop(lineage: Lineage): void;
  clear(): void;
}

export function createLineages(sessions: Sessions, aliases: Aliases): Lineages {
  const held = new Map<string, Lineage>();
  /** A user may have been given a name since. */
  const namesOf = (user: User) => [sessions.ownerOf(user), user];

  function drop(lineage: Lineage): void {
    const old = held.get(lineageKey(lineage));
    held.delete(lineageKey(lineage));
    if (old) aliases.dropFormerKeys(old);
  }

  return {
    drop,
    hold(lineage) {
      drop(lineage);
      held.set(lineageKey(lineage), lineage);
      aliases.addFormerKeys(lineage);
    },
    clear: () => held.forEach(drop),
    of: (user, collection, id) =>
      held.size
        ? namesOf(user)
            .map((name) => held.get(lineageKey({ user: name, collection, id })))
            .find(Boolean)
        : undefined,
    spent(writes) {
      if (!held.size) return [];
      const waiting = new Set(
        [...writes].flatMap(({ user }) => namesOf(user).map(({ text }) => text)),
      );
      const session = sessions.current()?.user.text;
      return [...held.values()].filter(
        (lineage) =>
          !waiting.has(lineage.user.text) &&
          (lineage.session !== session || lineage.time < Date.now() - LIFE_MS),
      );
    },
  };
}
