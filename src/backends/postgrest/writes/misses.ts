/** A queued update or delete that was shown to change rows may meet none on the server, which calls that a success. */
import { field, parseJson, printJson, sameJson, type Json } from '../../../core/json.js';
import { isRespelling } from '../../../core/records/spelling.js';
import type { Miss, Statement } from '../../engine.js';
import { mutationOf, notesOf } from './mutations.js';
import { readHeaders } from '../records.js';

/** For a write that met no row. Nothing if it was not expected to. */
export function missOf(write: Statement, key: string): Miss | undefined {
  const mutation = mutationOf(write);
  const { shown, stamps } = notesOf(write);
  const values = Object.entries(mutation.kind === 'update' ? mutation.values : {});
  if (!shown?.length || (mutation.kind !== 'delete' && !values.length)) return undefined;
  const url = new URL(write.url);
  url.search = `${new URLSearchParams({ [key]: `in.(${shown.map((one) => printJson(one)).join()})` })}`;

  const hasValues = (row: Json) =>
    values.every(
      ([name, value]) =>
        field(stamps?.[0], name) !== undefined ||
        sameJson(value, field(row, name)) ||
        (typeof value === 'string' && /^\d/.test(value) && isRespelling(value, field(row, name))),
    );

  return {
    read: {
      method: 'GET',
      url: url.href,
      headers: readHeaders(write),
    },
    reasonIn(text) {
      const rows = parseJson(text);
      if (!Array.isArray(rows) || !rows.length)
        return mutation.kind === 'delete' ? undefined : 'deleted';
      // An attempt whose reply was lost leaves nothing for a filter on the old value to meet.
      return mutation.kind === 'update' && rows.every(hasValues) ? undefined : 'refused';
    },
  };
}
