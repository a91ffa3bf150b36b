/** The mirror in memory of what replays have made of records: see `src/core/replay/server-edits.ts`. */
import { recordAliasesKey, type RecordAliases } from '../../storage/formats/stored-aliases.js';
import type { Write } from '../../storage/formats/stored-write.js';
import type { User } from '../../storage/user.js';
import type { Sessions } from '../../users/sessions/sessions.js';
import type { Aliases } from './aliases.js';

/** No page keeps its copy of a record for longer. */
const LIFE_MS = 7 * 864e5;

export interface RecordAliasStore {
  of(user: User, collection: string, id: string): RecordAliases | undefined;
  /** Those that no write waits on, and that are old or of a session that has ended. */
  spent(writes: Iterable<Write>): RecordAliases[];
  hold(aliasesOfRecord: RecordAliases): void;
  drop(aliasesOfRecord: RecordAliases): void;
  clear(): void;
}

export function createRecordAliasStore(sessions: Sessions, aliases: Aliases): RecordAliasStore {
  const held = new Map<string, RecordAliases>();
  /** A user may have been given a name since. */
  const namesOf = (user: User) => [sessions.ownerOf(user), user];

  function drop(aliasesOfRecord: RecordAliases): void {
    const old = held.get(recordAliasesKey(aliasesOfRecord));
    held.delete(recordAliasesKey(aliasesOfRecord));
    if (old) aliases.dropFormerKeys(old);
  }

  return {
    drop,
    hold(aliasesOfRecord) {
      drop(aliasesOfRecord);
      held.set(recordAliasesKey(aliasesOfRecord), aliasesOfRecord);
      aliases.addFormerKeys(aliasesOfRecord);
    },
    clear: () => held.forEach(drop),
    of: (user, collection, id) =>
      held.size
        ? namesOf(user)
            .map((name) => held.get(recordAliasesKey({ user: name, collection, id })))
            .find(Boolean)
        : undefined,
    spent(writes) {
      if (!held.size) return [];
      const waiting = new Set(
        [...writes].flatMap(({ user }) => namesOf(user).map(({ text }) => text)),
      );
      const session = sessions.current()?.user.text;
      return [...held.values()].filter(
        (aliasesOfRecord) =>
          !waiting.has(aliasesOfRecord.user.text) &&
          (aliasesOfRecord.session !== session || aliasesOfRecord.time < Date.now() - LIFE_MS),
      );
    },
  };
}
