/** Keeps the indexes of collections in memory, and tells each of what is stored in it. */
import { placePrefix, type Key } from '../../storage/entries/key.js';
import { OVERHEAD_BYTES } from '../../storage/memory.js';
import type { User } from '../../storage/user.js';
import type { ResourceMatch } from '../catalog.js';
import { Collection } from './collection.js';
import type { ServerFactStore } from './server-facts.js';
import type { RecordsNeighbours } from './neighbours.js';
import { keeperOf } from './writes/viewers.js';

export interface Collections {
  of(place: ResourceMatch, user: User): Collection;
  /** The time of the newest change recorded since the worker started, in any collection. */
  lastChangeTime(): number;
}

export function createCollections(
  neighbours: RecordsNeighbours,
  serverFacts: ServerFactStore,
): Collections {
  const { platform, storage, catalog } = neighbours;
  const shelf = storage.memory.shelf<Collection>();
  let lastChangeTime = 0;

  /** Names the collection that an entry belongs to, as a list, an item or a change. */
  const holderOf = ({ user, place }: Key) =>
    placePrefix(user, catalog.locate(place)?.collection ?? place);

  for (const { cache } of catalog.resources)
    cache.onChange = (key, info, sameBody) => shelf.peek(holderOf(key))?.hear(key, info, sameBody);

  function make(
    name: string,
    { resource, collection: place }: ResourceMatch,
    user: User,
  ): Collection {
    const collection: Collection = new Collection(resource, user, place, {
      platform,
      serverFacts,
      catalog,
      owns: (key) => holderOf(key) === name,
      weighs: (bytes) => shelf.peek(name) === collection && shelf.remember(name, collection, bytes),
      recorded: ({ time }) => (lastChangeTime = Math.max(lastChangeTime, time)),
    });
    shelf.remember(name, collection, OVERHEAD_BYTES);
    return collection;
  }

  return {
    lastChangeTime: () => lastChangeTime,
    of(place, asker) {
      const user = keeperOf(neighbours, place, asker);
      const name = placePrefix(user, place.collection);
      return shelf.recall(name) ?? make(name, place, user);
    },
  };
}
