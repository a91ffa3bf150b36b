/** Makes resources of their configuration. */
import { baseNameOf } from '../../src/backends/base-name.js';
import type { Dialect, DialectName } from '../../src/backends/dialects/dialect.js';
import type { CompiledDialect } from '../../src/backends/dialects/plan.js';
import { engineNameOf } from '../../src/backends/engine-name.js';
import type { Format } from '../../src/backends/rest/copies.js';
import { once } from '../../src/core/once.js';
import { itemsOf, placeExpression, placeOf } from '../../src/core/http/patterns.js';
import type { HeaderList } from '../../src/core/worker-messages.js';
import type { Cache } from '../storage/entries/cache.js';
import type { ResourceConfig } from './options.js';
import type { Membership } from './record-options.js';

export interface Resource {
  name: string;
  config: ResourceConfig;
  /** The collection's URL in full, with its `:name` segments. */
  url: URL;
  expression: RegExp;
  /** What its records' URLs lie beneath: `url`, unless it has an `itemUrl`. */
  items: { url: URL; expression: RegExp };
  /** What each of its paths ends with, as `.json` does in `/posts.json` and `/posts/1.json`. */
  ending: string;
  /** Its other lists. */
  lists: { url: URL; expression: RegExp; holds?: Membership }[];
  /** Which records its own URL lists, if `lists` says so. */
  holds?: Membership;
  /** Other URLs that each give one of its records. */
  aliases: URL[];
  /** Its actions that are not beneath a record. */
  actionPaths: { path: string; url: URL; expression: RegExp }[];
  format: Format;
  cache: Cache;
  /** The headers that the app last read it with, but for its credentials. */
  readWith?: HeaderList;
  /** Set if its records have no URLs, and are found by filters. `load` gives what makes its back end. */
  engine?: { load(): unknown };
}

/** The code that a configuration's dialects need. */
export interface DialectCode {
  compile(dialect: DialectName | Dialect): CompiledDialect;
  postgrest(): unknown;
}

const patternOf = (url: string) => ({
  url: new URL(url, location.origin),
  expression: placeExpression(url, location.origin),
});

/** Without its `.json`, a path of Rails gives a web page. */
const endingOf = ({ url, dialect }: ResourceConfig): string =>
  baseNameOf(dialect) === 'rails' && url.endsWith('.json') ? '.json' : '';

function listsOf({ url: own, lists = {} }: ResourceConfig): Pick<Resource, 'lists' | 'holds'> {
  const all = Object.entries(lists).map(([url, holds]) => ({
    ...patternOf(url),
    holds: holds === true ? undefined : holds,
  }));
  const place = placeOf(new URL(own, location.origin));
  const main = all.find(({ url }) => !url.search && placeOf(url) === place);
  return { lists: all.filter((list) => list !== main), holds: main?.holds };
}

const onOriginOf = ({ url }: ResourceConfig, path: string): string =>
  new URL(path, new URL(url, location.origin)).href;

const actionPathsOf = (config: ResourceConfig): Resource['actionPaths'] =>
  Object.keys(config.actions ?? {})
    .map((name) => name.split(' ')[1]!)
    .filter((path) => path.startsWith('/'))
    .map((path) => ({ path, ...patternOf(onOriginOf(config, path)) }));

function formatOf(
  { id, envelope = {}, dialect, order }: ResourceConfig,
  { compile }: DialectCode,
): Format {
  const compiled =
    dialect &&
    !engineNameOf(dialect) &&
    once(() => {
      const base = baseNameOf(dialect);
      if (!base) return compile(dialect as Dialect);
      return compile(base).extend({
        ...(typeof dialect === 'object' && (dialect as Dialect)),
        id,
      });
    });
  return {
    id,
    envelope,
    order,
    // Its script is loaded when a reply is first looked into.
    get dialect() {
      return compiled ? compiled() : undefined;
    },
  };
}

/** A view that a table's `lists` names is read as a table of its own, with the same options. */
function viewsOf(name: string, { lists = {}, url, ...config }: ResourceConfig) {
  const { actions, relations, defaults, stamps, writes, prime, ...read } = config;
  return Object.keys(engineNameOf(config.dialect) ? lists : {})
    .filter((list) => list !== url)
    .map((list): [string, ResourceConfig] => [`${name} ${list}`, { ...read, url: list }]);
}

export function makeResources(
  configs: Record<string, ResourceConfig>,
  cacheFor: (config: ResourceConfig) => Cache,
  code: DialectCode,
): Resource[] {
  const postgrest = { load: code.postgrest };
  const given = Object.entries(configs);
  return [...given, ...given.flatMap((entry) => viewsOf(...entry))].map(([name, config]) => {
    const engine = engineNameOf(config.dialect) && postgrest;
    const ending = endingOf(config);
    const own = config.url.slice(0, config.url.length - ending.length);
    return {
      name,
      config,
      ending,
      ...patternOf(config.url),
      items: patternOf(config.itemUrl ? itemsOf(config.itemUrl) : own),
      ...(engine ? { lists: [] } : listsOf(config)),
      aliases: (config.aliases ?? []).map((alias) => patternOf(onOriginOf(config, alias)).url),
      actionPaths: actionPathsOf(config),
      format: formatOf(config, code),
      cache: cacheFor(config),
      engine,
    };
  });
}
