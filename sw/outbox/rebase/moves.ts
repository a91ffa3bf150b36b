/** Takes writes and reads along when the server gives their record another key. */
import { field, type Row } from '../../../src/core/json.js';
import { findRecord, idFieldOf, idOf } from '../../../src/core/records/shapes.js';
import { userOf } from '../../repositories/query.js';
import { jsonOf } from '../../repositories/records.js';
import type { Query } from '../../repositories/repository.js';
import { itemUrl, recordPlace, type ResourceMatch } from '../../resources/catalog.js';
import type { Write } from '../../storage/formats/stored-write.js';
import { movedUrl, type Move, type Rekeying } from '../queue/aliases.js';
import { changeText } from '../queue/resolution.js';
import type { RebaseContext } from './context.js';
import type { Subject } from './subject.js';
import { isSameUser, type User } from '../../storage/user.js';

const ASK_MS = 2000;

export function movedWrite(
  { resolve }: RebaseContext,
  write: Write,
  move: Rekeying,
): Write | undefined {
  const resolved = resolve(write);
  const { url, place, change } = resolved;
  const moved = movedUrl(url, move);
  if (!moved) return undefined;
  if (!change || place?.items !== move.aliasesOfRecord.collection)
    return { ...write, url: moved.href };
  const { id } = move.aliasesOfRecord;
  function rekeyed(row?: Row): Row | undefined {
    const name = idFieldOf(row, place!.resource.format.id);
    if (!row || idOf(row, name) !== move.formerId) return row;
    return {
      ...row,
      [name]: typeof field(row, name) === 'number' && /^\d+$/.test(id) ? Number(id) : id,
    };
  }
  const parts = { id, row: rekeyed(change.row), before: rekeyed(change.before) };
  return { ...write, url: moved.href, change: changeText(resolved, parts) };
}

/** Whether the write creates another record under the old key, which then names that one. */
function takesKey({ resolve }: RebaseContext, write: Write, move: Rekeying): boolean {
  const { place, change } = resolve(write);
  return (
    change?.kind === 'create' &&
    change.id === move.formerId &&
    place?.items === move.aliasesOfRecord.collection
  );
}

/** Those of these writes that follow the record, in order. */
export function movedWrites(context: RebaseContext, writes: Write[], move: Rekeying): Write[] {
  const end = writes.findIndex((write) => takesKey(context, write, move));
  return writes
    .slice(0, end < 0 ? undefined : end)
    .flatMap((write) => movedWrite(context, write, move) ?? []);
}

/** Whether a write of this user's that has not failed has taken the old key. */
export const isTakenByWrite = (context: RebaseContext, user: User, move: Rekeying): boolean =>
  [...context.queue.writes.values()].some(
    (write) =>
      write.state.is !== 'failed' &&
      takesKey(context, write, move) &&
      isSameUser(context.sessions.ownerOf(write.user), context.sessions.ownerOf(user)),
  );

/** Takes one write to a record that somebody else has renamed. */
export function follow(
  context: RebaseContext,
  { id: writeId }: Write,
  { place, id, edit }: Subject,
  renamed: Row,
): Promise<void> {
  const { writes, commit } = context.queue;
  const move = {
    aliasesOfRecord: { collection: place.items, id: idOf(renamed, edit.keyField)! },
    formerId: id,
  };
  return commit(() => {
    const moved = writes.has(writeId) && movedWrite(context, writes.get(writeId)!, move);
    // A URL that names the record in some other way cannot be taken along.
    if (!moved) throw new TypeError('The write cannot follow its record.');
    return { put: [moved] };
  });
}

/** Asks the server, which alone knows. Offline, the old key keeps its meaning. */
async function isOnServer(
  { platform }: RebaseContext,
  { request, fetch }: Query,
  place: ResourceMatch,
  id: string,
): Promise<boolean> {
  const headers = [...request.headers].filter(
    ([name]) => !/^(content-|if-|idempotency)/.test(name),
  );
  const init = {
    headers,
    credentials: request.credentials,
    cache: 'no-store',
    signal: AbortSignal.timeout(ASK_MS),
  } as const;
  const body = await fetch(new Request(itemUrl(place, id), init))
    .then(jsonOf)
    .catch(platform.tolerate('reread'));
  const { id: idField, envelope } = place.resource.format;
  const row = findRecord(body, idField, envelope.item)?.row;
  return !!row && idOf(row, idField) === id;
}

/** Whether some other record has been seen under the old key since. */
async function isTakenAgain(
  context: RebaseContext,
  query: Query,
  { aliasesOfRecord, formerId }: Move,
): Promise<boolean> {
  const place = context.catalog.locate(recordPlace(aliasesOfRecord.collection, formerId));
  if (!place) return false;
  const { lists, confirmed } = await context
    .records()
    .collectionOf(place, userOf(query))
    .know(query.request.headers);
  return (
    lists.some((list) => list.time > aliasesOfRecord.time && list.find(formerId)) ||
    confirmed.some(
      ({ time, row }) =>
        time > aliasesOfRecord.time && row && idOf(row, place.resource.format.id) === formerId,
    ) ||
    isOnServer(context, query, place, formerId)
  );
}

/** Where a new request of the app's should go. */
export async function currentUrl(context: RebaseContext, query: Query, url: URL): Promise<URL> {
  const move = context.aliases.moveIn(userOf(query), url);
  if (!move) return url;
  if (isTakenByWrite(context, userOf(query), move)) return url;
  if (!(await isTakenAgain(context, query, move))) return movedUrl(url, move)!;
  const { aliasesOfRecord, formerId } = move;
  await context.queue.commit(() => ({
    recordAliases: [
      { ...aliasesOfRecord, formerIds: aliasesOfRecord.formerIds.filter((id) => id !== formerId) },
    ],
  }));
  return url;
}
