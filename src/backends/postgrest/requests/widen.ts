/** Asks the server for the evidence that its usual replies leave out. */
import { pinned } from '../../../model/filter.js';
import { hasAllColumns } from '../../../model/selection.js';
import { field, isRow, parseJson, printJson, type Json } from '../../../core/json.js';
import type { TableRequest, Engine, TableReply, Statement, Widening } from '../../engine.js';
import { formOf, isRead, preferences, preferred, selectionOf } from './calls.js';
import { mutationOf } from '../writes/mutations.js';
import type { PostgrestOptions } from '../options.js';
import { appliedHeaders } from '../replies.js';
import { parseSelection } from './selection.js';
import { TOTAL_HEADER, totalIn } from '../sightings.js';

const KEY_ALIAS = 'larder_key';

/** No right to read the rows, no such column, a view that returns nothing, and a time limit. */
const OWN_FAULTS = ['42501', '42703', '0A000', '57014'];

/** The server has undone the call, and might have taken the app's own. */
const mayBeOwnFault = ({ status, text }: TableReply) =>
  status >= 400 && OWN_FAULTS.includes(field(parseJson(text), 'code') as string);

const preferring = (call: TableRequest, prefer: string[]): TableRequest => ({
  method: call.method,
  url: call.url,
  headers: { ...call.headers, prefer: prefer.join() },
});

/** The URL's other bytes stay as they are. */
function selecting(url: string, select: string): string {
  const { origin, pathname, search } = new URL(url);
  const others = search.match(/(?<=[?&])(?!select=)[^&]+/g) ?? [];
  return `${origin}${pathname}?${[...others, `select=${encodeURIComponent(select)}`].join('&')}`;
}

function headersFor(call: TableRequest, { headers }: TableReply, dropped: string[] = []) {
  const kept = Object.entries(headers).filter(
    ([name]) => ![...dropped, 'preference-applied'].includes(name),
  );
  return { ...Object.fromEntries(kept), ...appliedHeaders(call) };
}

/** A count shows whether a list with no limit was cut at the server's own. */
function withCount(
  call: TableRequest,
  key: string,
  { maxRows }: PostgrestOptions,
): Widening | undefined {
  const { offset, limit, filters } = selectionOf(call);
  const isList = call.method === 'GET' && formOf(call)?.isObject === false && !pinned(filters, key);
  if (!isList || maxRows || offset || limit < Infinity || preferred(call, 'count'))
    return undefined;
  return {
    call: preferring(call, [...preferences(call), 'count=exact']),
    narrow(result) {
      const total = totalIn(result);
      if (result.status >= 300 || total === undefined)
        return /57014/.test(result.text) && result.status >= 500 ? undefined : result;
      const range = result.headers['content-range']!.replace(/\d+$/, '*');
      const headers = {
        ...headersFor(call, result),
        'content-range': range,
        [TOTAL_HEADER]: `${total}`,
      };
      return { ...result, status: 200, headers };
    },
  };
}

function picked(value: Json, names: string[]): Json {
  if (!isRow(value)) return Array.isArray(value) ? value.map((row) => picked(row, names)) : value;
  return Object.fromEntries(names.flatMap((name) => (name in value ? [[name, value[name]!]] : [])));
}

/** The rows that a write met give new keys, and what the server made of the rest. */
function withRows(call: Statement, key: string, isStored: boolean): Widening | undefined {
  const mutation = mutationOf(call);
  const selection = parseSelection(new URL(call.url));
  const returned = preferred(call, 'return') ?? 'minimal';
  // PostgREST 12 applies a group to the returned rows too, so they would not be all.
  const isPlain =
    'filters' in mutation &&
    mutation.filters.length &&
    mutation.filters.every((one) => 'column' in one);
  const isWanted = mutation.kind === 'insert' ? call.method === 'POST' : isStored && isPlain;
  if (!isWanted || !formOf(call) || returned === 'headers-only') return undefined;

  const narrowing = (own: (result: TableReply) => TableReply) => (result: TableReply) =>
    result.status < 300 ? own(result) : mayBeOwnFault(result) ? undefined : result;
  if (returned === 'representation') {
    if (hasAllColumns(selection)) return undefined;
    const names = [...selection.columns, ...selection.embeds].map(({ as }) => as);
    // Of two fields with one name, the later is the one that is read.
    const hidesKey = names.includes(key) && !selection.columns.some(({ column }) => column === key);
    const own = new URL(call.url).searchParams.get('select');
    const select = `*,${own}${hidesKey ? `,${KEY_ALIAS}:"${key}"` : ''}`;
    return {
      call: { ...preferring(call, preferences(call)), url: selecting(call.url, select) },
      narrow: narrowing((result) => {
        const body = parseJson(result.text);
        return body ? { ...result, text: printJson(picked(body, names)) } : result;
      }),
    };
  }
  if (selection.embeds.length) return undefined;
  const others = preferences(call).filter((one) => !one.startsWith('return='));
  const url = hasAllColumns(selection) ? call.url : selecting(call.url, '*');
  return {
    call: { ...preferring(call, [...others, 'return=representation']), url },
    narrow: narrowing((result) =>
      // What is not JSON is not PostgREST's, and may be a portal's.
      parseJson(result.text) === undefined
        ? result
        : {
            status: call.method === 'POST' ? result.status : 204,
            headers: headersFor(call, result, ['content-type', 'content-profile']),
            text: '',
          },
    ),
  };
}

export const widen: Engine<PostgrestOptions>['widen'] = (call, { id = 'id', isStored }, options) =>
  isRead(call) ? withCount(call, id, options) : withRows(call as Statement, id, isStored);
