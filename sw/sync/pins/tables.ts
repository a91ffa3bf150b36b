/** Where a pinned list's rows are kept: in a table that answers queries, or else only for the pin's next delta. */
import { utf8 } from '../../../src/core/http/hashes.js';
import { parseJson, printJson, type Row } from '../../../src/core/json.js';
import { idOf } from '../../../src/core/records/shapes.js';
import type { ListChanges, WholeList } from '../../resources/backend.js';
import type { ResourceMatch } from '../../resources/catalog.js';
import type { Entry } from '../../storage/entries/store.js';
import type { User } from '../../storage/user.js';
import type { PinParts } from './parts.js';
import type { OwnedPin, PinStore } from './stored-pin.js';

export const ROWS_PART = 'rows ';

export interface Kept {
  entry: Entry;
  rows: Row[];
}

export interface Tables {
  read(url: URL, place: ResourceMatch, user: User, hasTable: boolean): Promise<Kept | undefined>;
  /** Resolves to the table's URL, if it is one, and its size. */
  write(
    list: WholeList,
    place: ResourceMatch,
    hasTable: boolean,
  ): Promise<{ url?: string; bytes: number }>;
  /** The same table with other rows, as of a later time. */
  rewrite(
    kept: Kept,
    list: Omit<WholeList, 'first'>,
    place: ResourceMatch,
    hasTable: boolean,
  ): ReturnType<Tables['write']>;
  merged(kept: Kept, changes: ListChanges, place: ResourceMatch, hasTable: boolean): Row[];
  /** Lays changes over the stored pages, and over the other replies that hold their rows. */
  record(
    place: ResourceMatch,
    user: User,
    changes: [id: string, row?: Row][],
    time: number,
  ): Promise<unknown>;
}

export function createTables(
  { records, sessions }: PinParts,
  store: PinStore,
  owned: OwnedPin,
  needRoom: (bytes: number) => Promise<void>,
): Tables {
  const backendOf = ({ resource }: ResourceMatch) => records().backendOf(resource);
  const keyOf = (url: URL, place: ResourceMatch, user: User) =>
    backendOf(place).tableKey(
      sessions.ownerOf(place.resource.config.public ? sessions.current()!.user : user),
      url,
    );

  async function put(
    { url, user, time }: Omit<WholeList, 'first'>,
    place: ResourceMatch,
    fields: Pick<Entry, 'url' | 'headers' | 'body'>,
  ): ReturnType<Tables['write']> {
    await needRoom(fields.body.byteLength);
    await place.resource.cache.put(keyOf(url, place, user), {
      ...fields,
      time,
      status: 200,
      pins: [owned.pin.id],
    });
    return { url: fields.url, bytes: fields.body.byteLength };
  }

  async function putRows({
    url,
    rows,
    time,
  }: Omit<WholeList, 'first'>): ReturnType<Tables['write']> {
    const body = utf8(printJson(rows));
    await needRoom(body.byteLength);
    await store.savePart(owned, ROWS_PART + url.href, { headers: [], body, time });
    return { bytes: body.byteLength };
  }

  return {
    async read(url, place, user, hasTable) {
      const entry = await (hasTable
        ? place.resource.cache.store.get(keyOf(url, place, user).text)
        : store.part(owned, ROWS_PART + url.href));
      return (
        entry && {
          entry,
          rows: hasTable ? backendOf(place).rowsInTable(entry) : (parseJson(entry.body) as Row[]),
        }
      );
    },
    write: (list, place, hasTable) =>
      hasTable ? put(list, place, backendOf(place).tableEntry(list, place)) : putRows(list),
    rewrite: ({ entry }, list, place, hasTable) =>
      hasTable ? put(list, place, backendOf(place).withRows(entry, list.rows)) : putRows(list),
    merged({ entry, rows }, changes, place, hasTable) {
      const byKey = new Map(rows.map((row) => [idOf(row, place.resource.format.id)!, row]));
      for (const [id, row] of changes.rows) byKey.set(id, row);
      for (const id of changes.removed) byKey.delete(id);
      const ordered = hasTable ? backendOf(place).merged?.(entry, changes, place) : undefined;
      return ordered?.length === byKey.size ? ordered : [...byKey.values()];
    },
    record(place, user, changes, time) {
      const collection = records().collectionOf(place, user);
      return Promise.all(
        changes.map(([id, row]) =>
          collection.record({ ...backendOf(place).changeTo(place, id, row), time }),
        ),
      );
    },
  };
}
