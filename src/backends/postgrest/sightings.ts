/** The rows in a reply, by their columns' own names, with what the reply says of the rest. */
import { giveUp, ifSure } from '../../model/doubt.js';
import { hasAllColumns, type Embed, type Selection } from '../../model/selection.js';
import type { Embedded, SeenRow, Sighting } from '../../model/sighting.js';
import { field, isRow, parseJson, type Json } from '../../core/json.js';
import type { TableReply, Snapshot } from '../engine.js';
import { callText, formOf, preferences, preferred, selectionOf } from './requests/calls.js';
import { isCount } from './requests/selection.js';

/** Holds the count that Larder asked for, where the app did not. */
export const TOTAL_HEADER = 'larder-total';

type When = Pick<Sighting, 'time' | 'stale'>;

function embeddedIn(value: Json | undefined, embed: Embed, when: When): Embedded[] {
  if (value === undefined) return [];
  const { selection } = embed;
  const isMany = Array.isArray(value);
  const items = isMany ? value : value === null ? [] : [value];
  const sighting = isCount(selection)
    ? {
        selection: { ...selection, limit: 0 },
        rows: [],
        total: Number(field(items[0], selection.columns[0]!.as)),
      }
    : { selection, rows: items.map((item) => seenRow(item, selection, when)) };
  return [{ embed, isMany, sighting: { ...sighting, ...when } }];
}

export function seenRow(item: Json, selection: Selection, when: When): SeenRow {
  const row = isRow(item) ? item : giveUp();
  const { columns, embeds } = selection;
  if (columns.length === 1 && hasAllColumns(selection) && !embeds.length)
    return { values: row, embedded: [] };
  const renamed = [...columns.filter(({ as, column }) => as !== column), ...embeds];
  const unnamed = hasAllColumns(selection)
    ? Object.entries(row).filter(([name]) => !renamed.some(({ as }) => as === name))
    : [];
  const named = columns.flatMap(({ column, as }): [string, Json][] =>
    Object.hasOwn(row, as) ? [[column, row[as]!]] : [],
  );
  return {
    values: Object.fromEntries([...unnamed, ...named]),
    embedded: embeds.flatMap((embed) => embeddedIn(field(row, embed.as), embed, when)),
  };
}

export const totalIn = ({ headers }: TableReply): number | undefined => {
  const total = headers[TOTAL_HEADER] ?? /\/(\d+)$/.exec(headers['content-range'] ?? '')?.[1];
  return total ? Number(total) : undefined;
};

function readSighting(snapshot: Snapshot): Sighting {
  const { call, text, time, stale } = snapshot;
  const form = formOf(call);
  const selection = selectionOf(call);
  const isPlain = preferences(call).every((one) => /^(count|handling)=/.test(one));
  if (!form || form.stripsNulls || !isPlain || snapshot.status >= 300) giveUp();
  // An aggregate, unless the table has a column of that name.
  if (selection.columns.some(({ column }) => column === 'count') && isCount(selection)) giveUp();
  const total = (preferred(call, 'count') ?? 'exact') === 'exact' ? totalIn(snapshot) : undefined;
  const found = { total, time, stale, request: callText(call) };
  if (call.method === 'HEAD')
    return { ...found, selection: { ...selection, offset: 0, limit: 0 }, rows: [] };
  const body = parseJson(text) ?? giveUp();
  const items = form.isObject ? [body] : Array.isArray(body) ? body : giveUp();
  const rows = items.map((item) => seenRow(item, selection, { time, stale }));
  // The server gives an object only where there is exactly one row.
  const isOnly = form.isObject && selection.limit > 1 && !selection.offset;
  return { ...found, selection, rows, total: isOnly ? 1 : total };
}

const sightings = new WeakMap<Snapshot, Sighting[]>();

/** One, or none for a reply that is not understood. */
export function sightingsIn(snapshot: Snapshot): Sighting[] {
  if (!sightings.has(snapshot))
    sightings.set(snapshot, ifSure(() => [readSighting(snapshot)]) ?? []);
  return sightings.get(snapshot)!;
}
