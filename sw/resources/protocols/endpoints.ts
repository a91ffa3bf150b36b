/** Keeps a route's endpoints in memory, and says which of their entries a request may rest on. */
import type { Graph, Origin } from '../../../src/backends/graphql/graph.js';
import { placeOf } from '../../../src/core/http/patterns.js';
import { endpointOf } from '../../../src/core/protocols/graphql/addresses.js';
import type { NormalizeOptions } from '../../../src/core/protocols/options.js';
import type { RepositoryParts } from '../../repositories/parts.js';
import { userOf } from '../../repositories/query.js';
import type { Query } from '../../repositories/repository.js';
import { ANY_VALUE } from '../../repositories/caching/variants.js';
import { placePrefix } from '../../storage/entries/key.js';
import { OVERHEAD_BYTES } from '../../storage/memory.js';
import type { Entry, EntryInfo } from '../../storage/entries/store.js';
import type { RouteConfig } from '../options.js';
import { Endpoint, type EntryFilter } from './endpoint.js';

/** These differ by operation, and say nothing of the records. */
const OF_THE_OPERATION = [
  'accept',
  'x-apollo-operation-name',
  'x-apollo-operation-id',
  'apollo-require-preflight',
];

export interface Endpoints {
  of(query: Query): Endpoint;
  /** Replies in another language, say, or under another parameter of the URL, are not in it. */
  viewOf(query: Query): EntryFilter;
}

export function createEndpoints(
  { storage, variants, identity, settings: { limits } }: RepositoryParts,
  { store, ignore }: RouteConfig,
  options: NormalizeOptions,
  observe: (graph: Graph, entry: Entry, origin: Origin) => void,
): Endpoints {
  const cache = storage.cacheOf(store || undefined);
  const shelf = storage.memory.shelf<Endpoint>();
  const ignored = [
    ...OF_THE_OPERATION,
    ...(ignore?.headers ?? []).map((name) => name.toLowerCase()),
  ];
  const anyValues = Object.fromEntries(ignored.map((name) => [name, ANY_VALUE]));
  cache.onTouch.listen(({ user, place, text }) =>
    shelf.peek(placePrefix(user, place))?.touch(text),
  );

  function searchOf(href: string): string {
    const { searchParams } = endpointOf(href);
    for (const name of ignore?.query ?? []) searchParams.delete(name);
    searchParams.sort();
    return `${searchParams}`;
  }

  function viewOf({ request: { headers }, url }: Query): EntryFilter {
    const search = searchOf(url.href);
    const verdicts = new Map<string, boolean>();

    function takes(info: EntryInfo): boolean {
      const { url: href, vary, variant, asked } = info;
      const name = JSON.stringify([href.includes('?') ? searchOf(href) : '', vary, variant, asked]);
      if (!verdicts.has(name))
        verdicts.set(
          name,
          searchOf(href) === search &&
            variants.suits({ ...info, asked: asked && { ...asked, ...anyValues } }, headers),
        );
      return verdicts.get(name)!;
    }

    const telling = [...headers].filter(
      ([name]) => !ignored.includes(name) && name !== 'content-length',
    );
    return { name: JSON.stringify([search, telling]), takes };
  }

  return {
    viewOf,
    of(query) {
      const [user, place] = [identity.ownerOf(userOf(query)), placeOf(query.url)];
      const name = placePrefix(user, place);
      const known = shelf.recall(name);
      if (known) return known;
      const weighs = (bytes: number) =>
        shelf.peek(name) === made && shelf.remember(name, made, bytes);
      const made: Endpoint = new Endpoint(user, place, { cache, limits, options, observe, weighs });
      shelf.remember(name, made, OVERHEAD_BYTES);
      return made;
    },
  };
}
