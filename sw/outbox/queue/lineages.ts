/** The mirror in memory of what replays have made of records: see `src/core/replay/drift.ts`. */
import { parentOf, placeOf } from '../../../src/core/patterns.js';
import { recordPlace } from '../../resources/catalog.js';
import { lineageKey, type Lineage } from '../../storage/stored-lineage.js';
import type { Write } from '../../storage/stored-write.js';
import type { User } from '../../storage/user.js';
import type { Sessions } from '../../users/sessions.js';

/** No page keeps its copy of a record for longer. */
const LIFE_MS = 7 * 864e5;

/** A record's old key, in a URL that names the record or something beneath it. */
export interface Move {
  lineage: Lineage;
  formerId: string;
}

export interface Lineages {
  of(user: User, collection: string, id: string): Lineage | undefined;
  moveIn(user: User, url: URL): Move | undefined;
  /** Those that no write waits on, and that are old or of a session that has ended. */
  spent(writes: Iterable<Write>): Lineage[];
  hold(lineage: Lineage): void;
  drop(lineage: Lineage): void;
  clear(): void;
}

export function createLineages(sessions: Sessions): Lineages {
  const held = new Map<string, Lineage>();
  /** By the owner and the record's old place. */
  const moves = new Map<string, Move>();

  /** A user may have been given a name since. */
  const namesOf = (user: User) => [sessions.ownerOf(user), user];
  const moveName = (user: User, place: string) => `${user.text} ${place}`;

  function drop(lineage: Lineage): void {
    const old = held.get(lineageKey(lineage));
    held.delete(lineageKey(lineage));
    for (const id of old?.formerIds ?? [])
      moves.delete(moveName(lineage.user, recordPlace(lineage.collection, id)));
  }

  return {
    drop,
    hold(lineage) {
      drop(lineage);
      held.set(lineageKey(lineage), lineage);
      for (const formerId of lineage.formerIds)
        moves.set(moveName(lineage.user, recordPlace(lineage.collection, formerId)), {
          lineage,
          formerId,
        });
    },
    clear: () => [held, moves].forEach((map) => map.clear()),
    of: (user, collection, id) =>
      held.size
        ? namesOf(user)
            .map((name) => held.get(lineageKey({ user: name, collection, id })))
            .find(Boolean)
        : undefined,
    moveIn(user, url) {
      for (
        let place = placeOf(url);
        moves.size && place.length > url.origin.length;
        place = parentOf(place)
      ) {
        const move = namesOf(user)
          .map((name) => moves.get(moveName(name, place)))
          .find(Boolean);
        if (move) return move;
      }
      return undefined;
    },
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
