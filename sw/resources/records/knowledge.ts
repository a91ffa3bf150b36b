import type { ConfirmedChange } from '../../../src/backends/rest/changes.js';
import type { ItemCopy, ListCopy, Snapshot } from '../../../src/backends/rest/copies.js';
import { knowledgeFrom, type Knowledge } from '../../../src/backends/rest/knowledge.js';
import { parseKey } from '../../storage/key.js';
import type { Entry } from '../../storage/store.js';
import type { Resource } from '../resource.js';
import { byTime } from './change-log.js';
import type { HabitBook } from './habits.js';

/** A reply to a read, stored or not. */
export interface Reading extends Snapshot {
  status: number;
  took?: number;
}

export const readingOf = (entry: Entry): Reading => ({ ...entry, key: parseKey(entry.key) });

export function knowledgeOf(
  habits: HabitBook,
  resource: Resource,
  lists: ListCopy[],
  items: ItemCopy[],
  confirmed: ConfirmedChange[],
): Knowledge {
  const { itemFields = [], landing, countPath } = habits.of(resource);
  return knowledgeFrom({
    format: resource.format,
    lists: lists.sort(byTime),
    items: items.sort(byTime),
    confirmed,
    itemFields,
    landing,
    countPath,
    isThin: (list) => habits.isThin(resource, list),
  });
}
