/** The requests and results of the page's `repository(name)`. The worker does this work for it. */
import { larderError } from '../errors.js';
import type { Json } from '../json.js';
import type { CrudCall, HeaderList } from '../worker-messages.js';
import { findRecord, findRows, withValueAt, type Envelope } from './shapes.js';

export interface Target {
  /** The collection's URL, with its `:name` segments. */
  url: string;
  /** The envelope that write bodies go in. */
  wrapper?: string | null;
  jsonApi?: boolean;
  /** What follows a record's key, such as `.json`. */
  ending?: string;
  /** The credentials that the app last used. */
  headers: HeaderList;
}

/** An empty id, or dots, would name the collection or its parent. */
function segment(value: unknown, name: string): string {
  if (/^(string|number)$/.test(typeof value) && !/^\.{0,2}$/.test(value as string)) {
    return `/${encodeURIComponent(value as string)}`;
  }
  throw larderError('bad-argument', `${name} must be a string or a number that names one record.`);
}

export function crudRequest(
  target: Target,
  { id, query, record, params = {}, headers: own = {} }: CrudCall,
): { url: string; headers: HeaderList; body?: string } {
  const url = new URL(target.url);
  url.pathname = url.pathname
    .replace(/\/:(\w+)/g, (_, name: string) => segment(params[name], `params.${name}`))
    .replace(
      /\/?$/,
      (slash) => (query ? '' : segment(id, 'The id') + (target.ending ?? '')) + slash,
    );
  for (const [name, values] of Object.entries(query ?? {})) {
    for (const value of [values ?? []].flat()) url.searchParams.append(name, `${value as string}`);
  }
  const headers = new Headers(target.headers);
  if (record)
    headers.set('content-type', target.jsonApi ? 'application/vnd.api+json' : 'application/json');
  for (const [name, value] of Object.entries(own)) headers.set(name, value);
  const body =
    record && JSON.stringify(withValueAt(null, target.wrapper ?? null, JSON.parse(record) as Json));
  return { url: url.href, headers: [...headers], body };
}

/** A list's records, or one record; `undefined` for a reply that is only an acknowledgement. */
export function crudResult(
  body: Json | undefined,
  isList: boolean,
  { id, envelope }: { id?: string; envelope: Envelope },
): Json | undefined {
  if (!isList) return findRecord(body, id, envelope.item)?.row;
  const list = findRows(body, envelope.list);
  if (!list)
    throw larderError(
      'request-failed',
      "The server gave no list. Set the resource's envelope.list.",
    );
  return list.rows;
}
