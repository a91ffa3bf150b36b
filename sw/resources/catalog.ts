/** Where a URL lies among the configured resources. */
import { nothing } from '../../src/core/clock.js';
import { placeOf, type Matcher, type Pattern } from '../../src/core/http/patterns.js';
import type { Action, Membership } from './record-options.js';
import type { Resource } from './resource.js';

/** A URL's place in a resource. */
export interface ResourceMatch {
  resource: Resource;
  /** The collection's origin and path, without a final slash. */
  collection: string;
  /** What its records' URLs lie beneath, in the same form. */
  items: string;
  id?: string;
  params: Record<string, string>;
  /** For one of the resource's other lists. `taken` names the parameters that choose it. */
  extraList?: { pattern: string; holds?: Membership; taken: string[] };
  /** The path beneath the record, as `like` is in `/posts/1/like`. */
  action?: string;
}

export interface Catalog {
  resources: Resource[];
  /** Where the resources are. */
  origins: string[];
  named(name: unknown): Resource | undefined;
  collectionAt(collection: string): ResourceMatch | undefined;
  /** The list or the item that a URL names. A string is an origin and path, without a final slash. */
  locate(url: URL | string): ResourceMatch | undefined;
  /** What a write is to: that, or else the record that the URL is beneath. */
  targetOf(url: URL): ResourceMatch | undefined;
  /** Whether the URL names a record, or something beneath one. */
  isBeneathCollection?(url: URL): boolean;
  /** The collection that is, or whose records are, at this URL or one or two steps above it. */
  collectionAround(url: URL): ResourceMatch | undefined;
  /** For a resource's name, all its URLs. For a URL in a collection, the lists that could answer it. */
  heldBy(target: Pattern): Matcher | undefined;
}

export const NO_RESOURCES: Catalog = {
  resources: [],
  origins: [],
  named: nothing,
  collectionAt: nothing,
  locate: nothing,
  targetOf: nothing,
  collectionAround: nothing,
  heldBy: nothing,
};

/** The resource's collection under these parents; `undefined` if one is not named. */
export function collectionFor(
  { url }: Pick<Resource, 'url'>,
  params: ResourceMatch['params'],
): string | undefined {
  const collection = placeOf(url).replace(/\/:(\w+)/g, (whole, name: string) =>
    Object.hasOwn(params, name) ? `/${encodeURIComponent(params[name]!)}` : whole,
  );
  return collection.includes('/:') ? undefined : collection;
}

/** The collection's own URL, with a final slash if the server uses one. */
export const listUrl = ({ resource, collection }: ResourceMatch): string =>
  collection + (resource.url.pathname.endsWith('/') ? '/' : '');

export const recordPlace = (items: string, id: string): string =>
  `${items}/${encodeURIComponent(id)}`;

/** A record's own URL, likewise. */
export const itemUrl = ({ resource, items }: ResourceMatch, id: string): string =>
  recordPlace(items, id) + resource.ending + (resource.items.url.pathname.endsWith('/') ? '/' : '');

/** Whether this is a create, an update or a delete of one record, or of an engine's rows. */
export function isRecordWrite(
  method: string,
  { resource, id, extraList, action }: ResourceMatch,
): boolean {
  if (extraList || action !== undefined) return false;
  if (resource.engine) return id === undefined;
  return id === undefined ? method === 'POST' : /^(PUT|PATCH|DELETE)$/.test(method);
}

/** What the resource says that this request does to its record. `null` removes it. */
export const declaredAction = (
  method: string,
  { resource, action }: ResourceMatch,
): Action | undefined =>
  action === undefined ? undefined : resource.config.actions?.[`${method} ${action}`];
