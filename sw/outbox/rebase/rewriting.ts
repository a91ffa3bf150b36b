/** Gives a queued write another body. Reads show the new one, and it goes under a new idempotency key. */
import { utf8 } from '../../../src/core/http/hashes.js';
import {
  isRow,
  parseJson,
  printJson,
  sameJson,
  type Json,
  type Row,
} from '../../../src/core/json.js';
import { at, isAt, leavesOf, withLeaves, type Leaf } from '../../../src/core/replay/leaves.js';
import { inFormOf } from '../../../src/core/replay/replayed.js';
import { mayBeLock } from '../../../src/core/replay/server-fields.js';
import { idFieldOf } from '../../../src/core/records/shapes.js';
import type { Write } from '../../storage/formats/stored-write.js';
import { changeText, type Resolved } from '../queue/resolution.js';
import type { RequestFields } from '../queue/transitions.js';
import type { RebaseContext } from './context.js';

/** A field and the value that it should be left with, if it has one. */
export type Kept = { path: string[]; value?: Json };

/** The way from a write's JSON body to its record's fields. */
export function envelopeIn(
  { records }: RebaseContext,
  { place, change }: Resolved,
  body: Row,
): string[] {
  const path =
    place && change && records().backendOf(place.resource).pathInBody(body, place.resource);
  return path?.split('.') ?? [];
}

/** `before` is the record that the new body is made on top of. Reads show `filled` too, which is not sent. */
export async function withText(
  context: RebaseContext,
  write: Write,
  text: string,
  before: Row | undefined,
  filled?: Row,
): Promise<RequestFields> {
  const resolved = context.resolve(write);
  const { place, change, statement } = resolved;
  const body = parseJson(text);
  const headers = new Headers(write.headers);
  if (!/json/i.test(headers.get('content-type') ?? ''))
    headers.set('content-type', 'application/json');
  const fields = {
    heavy: write.heavy,
    body: utf8(text),
    headers: [...headers],
    mentions: await context.aliases.load(`${write.url} ${text}`),
  };
  if (statement && body !== undefined)
    return { ...fields, change: changeText(resolved, { row: body as Row, before }) };
  if (!place || !change?.row || !isRow(body)) return { ...fields, change: undefined };
  const sent = at(body, envelopeIn(context, resolved, body)) as Row;
  const row = context.records().withKey(sent, change.id, place.resource);
  return {
    ...fields,
    change: changeText(resolved, { row, before, filled: { ...change.filled, ...filled } }),
  };
}

function without(row: Row, [name = '', ...rest]: string[]): Row {
  const { [name]: inner, ...others } = row;
  if (!rest.length) return others;
  return isRow(inner) ? { ...row, [name]: without(inner, rest) } : row;
}

const withKept = (row: Row, { path, value }: Kept): Row =>
  value === undefined ? without(row, path) : withLeaves(row, [{ path, value }]);

/**
 * The write as it would be had the user left these fields alone; `spent` if it would then change nothing.
 * A PUT repeats their values, since it may erase what it leaves out. So may a PATCH, within a nested object.
 */
export async function yielding(
  context: RebaseContext,
  write: Write,
  kept: Kept[],
): Promise<RequestFields | 'spent'> {
  const resolved = context.resolve(write);
  const { place, change } = resolved;
  const body = parseJson(write.body);
  if (!isRow(body)) return {};
  const envelope = envelopeIn(context, resolved, body);
  const sent = at(body, envelope) as Row;
  const keyField = idFieldOf(change?.before ?? sent, place?.resource.format.id);
  const isWhole = write.method === 'PUT' || Object.hasOwn(sent, keyField);
  const isIntent = (leaf: Leaf) =>
    !kept.some(isAt(leaf)) &&
    leaf.path.join() !== keyField &&
    !(
      (isWhole || mayBeLock({ lock: place?.resource.config.lock }, leaf)) &&
      sameJson(leaf.value, at(change?.before, leaf.path))
    );
  if (!leavesOf(sent).some(isIntent)) return 'spent';
  const left = kept.reduce((row, { path, value }) => {
    if (!isWhole && path.length === 1) return without(row, path);
    const mine = at(row, path);
    return withKept(row, { path, value: mine === undefined ? value : inFormOf(mine, value) });
  }, sent);
  const text = printJson(withLeaves(body, [{ path: envelope, value: left }]));
  const before = change?.before && kept.reduce(withKept, change.before);
  const known = kept.filter(({ path }) => path.length === 1).reduce(withKept, {});
  return withText(context, write, text, before, known);
}
