/** The record that a write is about, as the app last saw it. */
import type { Row } from '../../../../src/core/json.js';
import { idOf } from '../../../../src/core/records/shapes.js';
import type { PendingChange } from '../../../../src/backends/rest/changes.js';
import { itemCopy, type ItemCopy } from '../../../../src/backends/rest/copies.js';
import { recordState } from '../../../../src/backends/rest/item-view.js';
import type { CollectionState } from '../../../../src/backends/rest/collection-state.js';
import { makeKey } from '../../../storage/entries/key.js';
import type { User } from '../../../storage/user.js';
import { itemUrl, type ResourceMatch } from '../../catalog.js';
import { readingOf } from '../collection-state.js';
import type { RecordParts } from '../parts.js';
import { stateWithPending } from '../state-with-pending.js';

export interface StoredRecord {
  id: string;
  /** From whichever reply had it last. */
  before?: Row;
  /** As a read of its own URL would give it, if one could be answered. */
  current?: Row;
  /** The fields that it has only because the server is expected to fill them in. */
  expected: string[];
  /** When the server last gave it. */
  seenAt: number;
  known: CollectionState;
}

async function storedItem(
  parts: RecordParts,
  user: User,
  headers: Headers,
  place: ResourceMatch,
  url: URL,
): Promise<ItemCopy | undefined> {
  const { format, cache } = place.resource;
  const key = makeKey(parts.collections.of(place, user).user, url);
  const suiting = await cache.get(key, new Request(url, { headers }));
  // A write has headers of its own, so for one only what the server says it varies by counts.
  const newest = suiting ?? (await cache.store.get(key.text));
  const entry =
    newest && cache.suits({ ...newest, asked: undefined }, headers) ? newest : undefined;
  return entry && itemCopy(readingOf(entry), format);
}

/** An app may read a record only by an alias, as it does its own user, and edit it by its key. */
async function underAlias(
  { resource, id }: ResourceMatch,
  copyAt: (url: URL) => Promise<ItemCopy | undefined>,
): Promise<ItemCopy | undefined> {
  for (const alias of resource.aliases) {
    const copy = await copyAt(alias);
    if (copy && idOf(copy.row, resource.format.id) === id) return copy;
  }
  return undefined;
}

/** `staged` are the changes of the write's own transaction, and `url` is the record's as the app spelt it. */
export async function storedRecord(
  parts: RecordParts,
  user: User,
  headers: Headers,
  place: ResourceMatch,
  staged: PendingChange[] = [],
  url = new URL(itemUrl(place, place.id!)),
): Promise<StoredRecord> {
  const { format } = place.resource;
  const copyAt = (at: URL) => storedItem(parts, user, headers, place, at);
  const own = (await copyAt(url)) ?? (await underAlias(place, copyAt));
  const { known, pending: queued } = await stateWithPending(parts, user, place, headers, true);
  // The server may have given the record its key while this was being read.
  const id = own
    ? idOf(own.row, format.id)!
    : (parts.catalog.locate(parts.pending.currentUrl(user, url))?.id ?? place.id!);
  const pending = [...queued, ...staged].filter((change) => change.id === id);
  const { row: before, time: seenAt } = recordState(id, own, pending, known, true);
  return {
    id,
    known,
    before,
    seenAt,
    current: recordState(id, own, pending, known).row,
    expected: pending.flatMap(({ filled = {} }) => Object.keys(filled)),
  };
}
