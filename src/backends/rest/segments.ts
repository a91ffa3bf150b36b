/** `/todos/order` has the form of a record's URL, and is none. */
import type { Row } from '../../core/json.js';
import { idOf } from '../../core/records/shapes.js';
import type { Stored } from './stored.js';

const WORD = /^[a-z][a-z_.-]*$/i;
/** A counter, a UUID or a hash. */
const MADE_KEY = /^(?=.*\d)[\da-f-]+$/i;
const SAMPLE = 20;

/** Whether a write with these fields is to a record, given that none is stored under `segment`. */
export function mayBeKey(
  segment: string,
  sent: Row | undefined,
  { lists, itemFields, format }: Stored,
  idType: string | undefined,
): boolean {
  if (MADE_KEY.test(segment) || (sent && idOf(sent, format.id) === segment)) return true;
  const rows = lists.flatMap((list) => list.rows.slice(0, SAMPLE));
  const hasMadeKeys = rows.length
    ? rows.every((row) => MADE_KEY.test(idOf(row, format.id) ?? ''))
    : idType === 'number';
  if (hasMadeKeys && WORD.test(segment)) return false;
  const usual = new Set([...itemFields, ...rows.flatMap(Object.keys)]);
  const names = Object.keys(sent ?? {});
  if (!usual.size || !names.length) return true;
  const shared = names.filter((name) => usual.has(name)).length;
  return WORD.test(segment) ? shared > (usual.size - 1) / 2 : shared > 0;
}
