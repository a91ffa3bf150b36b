/** What a request's path and headers ask for. */
import { giveUp } from '../../../model/doubt.js';
import type { Selection } from '../../../model/selection.js';
import { normalQuery } from '../../../core/http/keys.js';
import type { TableRequest } from '../../engine.js';
import { parseSelection } from './selection.js';

export const HEADERS = ['accept', 'accept-profile', 'content-profile', 'prefer', 'range'];

export const isRead = ({ method }: TableRequest): boolean => method === 'GET' || method === 'HEAD';

export function tableIn(url: string): string {
  const segment = new URL(url).pathname.split('/').findLast(Boolean) ?? '';
  try {
    return decodeURIComponent(segment);
  } catch {
    return segment;
  }
}

export const schemaOf = (call: TableRequest): string =>
  call.headers[isRead(call) ? 'accept-profile' : 'content-profile'] ?? 'public';

export const preferences = ({ headers: { prefer = '' } }: TableRequest): string[] =>
  prefer.match(/[^\s,]+/g) ?? [];

export const preferred = (call: TableRequest, name: string): string | undefined =>
  preferences(call)
    .find((one) => one.startsWith(`${name}=`))
    ?.slice(name.length + 1);

/** Others, such as a time zone or a rollback, change what the server does. */
export const hasPlainPreferences = (call: TableRequest): boolean =>
  preferences(call).every((one) =>
    /^(count=exact|(return|resolution|missing|handling)=.*|tx=commit)$/.test(one),
  );

export interface Form {
  isObject: boolean;
  stripsNulls: boolean;
  type: string;
}

/** Nothing for a reply that is not the rows as JSON. */
export function formOf({ headers: { accept = '*/*' } }: TableRequest): Form | undefined {
  if (/^(\*\/\*|application\/json)\s*(,|$)/.test(accept))
    return { isObject: false, stripsNulls: false, type: 'application/json' };
  const [type, shape, stripped] =
    /^application\/vnd\.pgrst\.(object|array)\+json(;nulls=stripped)?$/.exec(accept) ?? [];
  return type ? { isObject: shape === 'object', stripsNulls: !!stripped, type } : undefined;
}

/** A read's selection, within its `Range`. */
export function selectionOf({ method, url, headers: { range } }: TableRequest): Selection {
  const selection = parseSelection(new URL(url));
  if (range && method === 'GET') {
    const [, first, last] = /^(\d+)-(\d*)$/.exec(range) ?? giveUp();
    const end = Math.min(selection.offset + selection.limit, Number(last || Infinity) + 1);
    selection.offset = Math.max(selection.offset, Number(first));
    selection.limit = end - selection.offset;
  }
  const isEmpty = selection.limit <= 0 && (selection.offset || range);
  return isEmpty ? giveUp() : selection;
}

/** Equal for reads that ask for the same reply. */
export const callText = ({ method, url, headers }: TableRequest): string =>
  JSON.stringify([method, normalQuery(new URL(url).search), Object.entries(headers).sort()]);
