/** What the server's reply to a write says that it did. */
import { giveUp, isDoubt, orDoubt } from '../../../model/doubt.js';
import type { Insert } from '../../../model/mutation.js';
import { field, parseJson, sameJson, type Row } from '../../../core/json.js';
import { isRandomKey } from '../../../core/replay/identity.js';
import type { TableRequest, Confirmed, StoredTable, TableReply, Statement } from '../../engine.js';
import { preferred } from '../requests/calls.js';
import { missOf } from './misses.js';
import { mutationOf, notesOf, type Notes } from './mutations.js';
import { parseSelection } from '../requests/selection.js';
import { seenRow } from '../sightings.js';
import { isTemporary } from '../values/values.js';

/** Gives up unless the reply has every row that the write met. */
function returnedRows(
  sent: TableRequest,
  { status, text, headers }: TableReply,
  key: string,
): Row[] {
  const located = new URLSearchParams(headers.location?.split('?')[1])
    .get(key)
    ?.slice('eq.'.length);
  if (located) return [{ [key]: /^\d+$/.test(located) ? parseJson(located)! : located }];
  const selection = parseSelection(new URL(sent.url));
  const mayBeFiltered =
    selection.filters.some((filter) => 'parts' in filter) ||
    selection.embeds.some(({ isInner }) => isInner);
  const body = status < 300 && preferred(sent, 'return') === 'representation' && parseJson(text);
  if (!body || mayBeFiltered) giveUp();
  return [body].flat().map((item) => seenRow(item, selection, { time: 0 }).values);
}

/** They come in the order of the body, unless some were passed over or the app has them sorted. */
function inOrderOf(
  { rows, onConflict }: Insert,
  returned: Row[],
  { url }: TableRequest,
  key: string,
): (Row | null)[] {
  if (
    returned.length === rows.length &&
    (rows.length === 1 || !new URL(url).searchParams.has('order'))
  )
    return returned;
  const left = [...returned];
  return rows.map((row) => {
    const names = onConflict ? (onConflict.columns ?? [key]) : Object.keys(row);
    const isIt = (other: Row) =>
      names.every(
        (name) =>
          !Object.hasOwn(row, name) ||
          !Object.hasOwn(other, name) ||
          sameJson(row[name], other[name]),
      );
    const at = left.findIndex(isIt);
    return at < 0 ? null : left.splice(at, 1)[0]!;
  });
}

export function confirm(
  write: Statement,
  sent: TableRequest,
  result: TableReply,
  { id: key = 'id' }: Pick<StoredTable, 'id'>,
): Confirmed {
  const mutation = mutationOf(write);
  const { filled = [], stamps = [] } = notesOf(write);
  const returned = orDoubt(() => returnedRows(sent, result, key));
  if (mutation.kind !== 'insert') {
    if (isDoubt(returned)) return { notes: { stamps }, keys: [] };
    const miss = returned.length ? undefined : missOf(write, key);
    return { notes: { stamps, met: returned }, keys: [], miss };
  }
  const made = isDoubt(returned) ? undefined : inOrderOf(mutation, returned, sent, key);
  const keys = filled.flatMap((row, i): Confirmed['keys'] => {
    const [temporary, real] = [field(row, key), field(made?.[i], key)];
    return temporary && isTemporary(temporary) && real != null ? [[temporary as string, real]] : [];
  });
  const notes: Notes = {
    stamps,
    filled: filled.map(({ [key]: temporary, ...row }) => row),
    ...(made && { made }),
  };
  return { notes, keys };
}

/** A random key that the app chose is nobody else's, so a row that has it is this insert's own. */
export function isRepeat(
  write: Statement,
  { status, text }: TableReply,
  { id: key = 'id' }: Pick<StoredTable, 'id'>,
): boolean {
  const mutation = mutationOf(write);
  const error = parseJson(text);
  const isDuplicateKey =
    status === 409 &&
    field(error, 'code') === '23505' &&
    /_pkey"/.test(`${field(error, 'message')}`);
  const hasOwnKey = (row: Row) => isRandomKey(`${field(row, key) ?? ''}`);
  return isDuplicateKey && mutation.kind === 'insert' && mutation.rows.every(hasOwnKey);
}
