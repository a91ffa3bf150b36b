import type { ConfirmedChange } from '../../../src/backends/rest/changes.js';
import type { ItemCopy, ListCopy, Snapshot } from '../../../src/backends/rest/copies.js';
import {
  knowledgeFrom,
  type CollectionState,
} from '../../../src/backends/rest/collection-state.js';
import { parseKey } from '../../storage/entries/key.js';
import type { Entry } from '../../storage/entries/store.js';
import type { Resource } from '../resource.js';
import { byTime } from './change-log.js';
import type { ServerFactStore } from './server-facts.js';

/** A reply to a read, stored or not. */
export interface Reading extends Snapshot {
  status: number;
  took?: number;
}

export const readingOf = (entry: Entry): Reading => ({ ...entry, key: parseKey(entry.key) });

export function collectionStateOf(
  serverFacts: ServerFactStore,
  resource: Resource,
  lists: ListCopy[],
  items: ItemCopy[],
  confirmed: ConfirmedChange[],
): CollectionState {
  const { itemFields = [], landing, countPath } = serverFacts.of(resource);
  return knowledgeFrom({
    format: resource.format,
    lists: lists.sort(byTime),
    items: items.sort(byTime),
    confirmed,
    itemFields,
    landing,
    countPath,
    isThin: (list) => serverFacts.isThin(resource, list),
  });
}
