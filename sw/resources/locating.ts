/** Finds where a URL lies among the configured resources. */
import {
  isUrlPattern,
  parentOf,
  placeOf,
  type Matcher,
  type Pattern,
} from '../../src/core/http/patterns.js';
import { collectionFor, type Catalog, type ResourceMatch } from './catalog.js';
import type { Resource } from './resource.js';

function decoded(segment: string): string {
  try {
    return decodeURIComponent(segment);
  } catch {
    return segment;
  }
}

/** The values of the pattern's `:name` segments in `place`. */
function paramsIn(place: string, { url, expression }: Pick<Resource, 'url' | 'expression'>) {
  const values = expression.exec(place);
  const names = values ? [...url.pathname.matchAll(/\/:(\w+)/g)] : [];
  return values && Object.fromEntries(names.map(([, name], i) => [name!, decoded(values[i + 1]!)]));
}

/** The values of a list's `name=:value` parameters; `undefined` unless the query has all of its own. */
function paramsInQuery({ searchParams }: URL, pattern: URL): ResourceMatch['params'] | undefined {
  const params: [string, string][] = [];
  for (const [name, wanted] of pattern.searchParams) {
    const [value, other] = searchParams.getAll(name);
    if (value === undefined || other !== undefined) return undefined;
    if (wanted.startsWith(':')) params.push([wanted.slice(1), value]);
    else if (value !== wanted) return undefined;
  }
  return Object.fromEntries(params);
}

const withoutEnding = (path: string, { ending }: Resource): string =>
  path.endsWith(ending) ? path.slice(0, path.length - ending.length) : path;

/** A path that lacks its resource's ending is a web page's. */
const ifEnded = (url: URL, place: ResourceMatch | undefined): ResourceMatch | undefined =>
  place && (place.extraList || placeOf(url).endsWith(place.resource.ending)) ? place : undefined;

const coversMany = ({ url }: Resource) => /\/:\w+\/?$/.test(url.pathname);

export function createCatalog(resources: Resource[]): Catalog {
  // A table's own entry comes before the one for all tables.
  const bySpecificity = [...resources].sort((a, b) => +coversMany(a) - +coversMany(b));

  /** `at` is where the collection is, or where its records are. */
  function placeOfResource(at: string, part: 'collection' | 'items'): ResourceMatch | undefined {
    for (const resource of bySpecificity) {
      const params = paramsIn(at, part === 'items' ? resource.items : resource);
      if (!params) continue;
      const other =
        resource.config.itemUrl || resource.ending
          ? collectionFor(part === 'items' ? resource : resource.items, params)!
          : at;
      return { resource, collection: other, items: other, [part]: at, params };
    }
    return undefined;
  }

  const collectionAt = (collection: string) => placeOfResource(collection, 'collection');
  const itemsAt = (items: string) => placeOfResource(items, 'items');

  /** Without `url`, any list at that path, whatever its query. */
  function extraListAt(place: string, url?: URL): ResourceMatch | undefined {
    for (const resource of resources) {
      for (const list of resource.lists) {
        const inPath = paramsIn(place, list);
        const inQuery = url ? list.url.search && paramsInQuery(url, list.url) : {};
        const collection = inPath && inQuery && collectionFor(resource, inPath);
        if (!collection) continue;
        const holds = url || !list.url.search ? list.holds : undefined;
        const extraList = {
          pattern: list.url.href,
          holds,
          taken: url ? [...list.url.searchParams.keys()] : [],
        };
        const items = collectionFor(resource.items, inPath)!;
        return { resource, collection, items, params: { ...inPath, ...inQuery }, extraList };
      }
    }
    return undefined;
  }

  function itemAt(place: string): ResourceMatch | undefined {
    const item = itemsAt(parentOf(place));
    const key = item && withoutEnding(place.slice(item.items.length + 1), item.resource);
    return item && { ...item, id: decoded(key!) };
  }

  /** Only its reply says which record it is, so its path stands for the key, as `me` does in `/users/me`. */
  function aliasAt(place: string): ResourceMatch | undefined {
    const resource = resources.find(({ aliases }) => aliases.some((url) => placeOf(url) === place));
    return resource && { ...collectionAt(placeOf(resource.url))!, id: new URL(place).pathname };
  }

  function placeAt(url: URL | string): ResourceMatch | undefined {
    const place = typeof url === 'string' ? url : placeOf(url);
    const byQuery = typeof url !== 'string' && url.search ? extraListAt(place, url) : undefined;
    return byQuery ?? collectionAt(place) ?? extraListAt(place) ?? aliasAt(place) ?? itemAt(place);
  }

  /** Several parts ask about each request in turn. */
  let last: { href: string; place?: ResourceMatch } | undefined;

  function locate(url: URL | string): ResourceMatch | undefined {
    if (!resources.length) return undefined;
    if (typeof url === 'string') return placeAt(url);
    const { href } = url;
    if (last?.href !== href) last = { href, place: ifEnded(url, placeAt(url)) };
    return last.place;
  }

  function recordAbove(url: URL): ResourceMatch | undefined {
    const whole = placeOf(url);
    for (let place = parentOf(whole); place.length > url.origin.length; place = parentOf(place)) {
      const item = itemAt(place);
      if (item)
        return item.resource.engine
          ? undefined
          : { ...item, action: withoutEnding(whole.slice(place.length + 1), item.resource) };
    }
    return undefined;
  }

  /** A procedure that a table declares as one of its `actions`. */
  function procedureAt(url: URL): ResourceMatch | undefined {
    for (const { url: table, config } of resources.filter(({ engine }) => engine)) {
      const urlOf = (path: string) => `${parentOf(placeOf(table))}/${path.split('/:')[0]!}`;
      const paths = Object.keys(config.actions ?? {}).map((name) => name.split(' ')[1]!);
      const action = paths.find((path) => urlOf(path) === placeOf(url));
      if (action) return { ...collectionAt(placeOf(table))!, action };
    }
    return undefined;
  }

  /** An action that is declared by a path of its own, such as `/likes/:id`. */
  function actionAt(url: URL): ResourceMatch | undefined {
    for (const resource of resources)
      for (const { path, ...pattern } of resource.actionPaths) {
        const { id, ...params } = paramsIn(placeOf(url), pattern) ?? {};
        const collection = id === undefined ? undefined : collectionFor(resource, params);
        if (collection) return { ...collectionAt(collection)!, id, action: path };
      }
    return undefined;
  }

  function isBeneathCollection(url: URL): boolean {
    if (!resources.length) return false;
    let place = parentOf(placeOf(url));
    for (; place.length > url.origin.length; place = parentOf(place))
      if (itemsAt(place)) return true;
    return false;
  }

  const named = (name: unknown) => resources.find((resource) => resource.name === name);

  function heldBy(target: Pattern): Matcher | undefined {
    const resource = named(target);
    if (resource) return (url) => locate(url)?.resource === resource;
    if (!isUrlPattern(target)) return undefined;
    const holder = locate(new URL(target as string, location.origin))?.collection;
    return (url) => placeOf(url) === holder;
  }

  function collectionAround(url: URL): ResourceMatch | undefined {
    const place = placeOf(url);
    return [place, parentOf(place), parentOf(parentOf(place))]
      .map((at) => collectionAt(at) ?? itemsAt(at))
      .find(Boolean);
  }

  return {
    resources,
    origins: [...new Set(resources.map(({ url }) => url.origin))],
    isBeneathCollection,
    collectionAround,
    heldBy,
    named,
    collectionAt,
    locate,
    // A create may go to where the records are.
    targetOf: (url) =>
      resources.length
        ? (procedureAt(url) ??
          actionAt(url) ??
          (aliasAt(placeOf(url)) ? undefined : locate(url)) ??
          ifEnded(url, itemsAt(placeOf(url)) ?? recordAbove(url)))
        : undefined,
  };
}
