/** Makes resources of their configuration. */
import { fail } from '../../src/core/checks.js';
import { baseNameOf } from '../../src/backends/base-name.js';
import type { Dialect, DialectName } from '../../src/backends/dialects/dialect.js';
import { engineNameOf, type EngineName } from '../../src/backends/engine-name.js';
import type { Engine } from '../../src/backends/engine.js';
import type { CompiledDialect } from '../../src/backends/dialects/plan.js';
import { once } from '../../src/core/once.js';
import { itemsOf, placeExpression, placeOf } from '../../src/core/patterns.js';
import type { HeaderList } from '../../src/core/protocol.js';
import type { Format } from '../../src/backends/rest/copies.js';
import type { Cache } from '../storage/cache.js';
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
  /** Its other lists. */
  lists: { url: URL; expression: RegExp; holds?: Membership }[];
  /** Which records its own URL lists, if `lists` says so. */
  holds?: Membership;
  format: Format;
  cache: Cache;
  /** The headers that the app last read it with, but for its credentials. */
  readWith?: HeaderList;
  /** Its dialect reads requests and writes replies itself: see `engines/`. */
  hasEngine: boolean;
}

type CompileDialect = (dialect: DialectName | EngineName | Dialect) => CompiledDialect;

const patternOf = (url: string) => ({
  url: new URL(url, location.origin),
  expression: placeExpression(url, location.origin),
});

function listsOf({ url: own, lists = {} }: ResourceConfig): Pick<Resource, 'lists' | 'holds'> {
  const all = Object.entries(lists).map(([url, holds]) => ({
    ...patternOf(url),
    holds: holds === true ? undefined : holds,
  }));
  const place = placeOf(new URL(own, location.origin));
  const main = all.find(({ url }) => !url.search && placeOf(url) === place);
  return { lists: all.filter((list) => list !== main), holds: main?.holds };
}

function formatOf(
  { id, envelope = {}, dialect, order }: ResourceConfig,
  compile: CompileDialect,
): Format {
  const compiled =
    dialect &&
    once(() => {
      const base = baseNameOf(dialect);
      if (!base || engineNameOf(dialect)) return compile(base ?? (dialect as Dialect));
      return compile(base).extend!({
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
      return compiled?.();
    },
  };
}

/** They speak of URLs and bodies of single records, which an engine reads in its own way. */
const NOT_FOR_ENGINES = [
  'actions',
  'conflicts',
  'envelope',
  'ifMatch',
  'itemUrl',
  'lists',
  'put',
  'relations',
] as const;

function checkEngineOptions({ name, config, format, hasEngine }: Resource): void {
  const { dialect } = config;
  const unfit = hasEngine && NOT_FOR_ENGINES.find((option) => config[option] !== undefined);
  if (unfit)
    fail(`resources.${name}.${unfit}`, `does not apply to "${engineNameOf(dialect)}". Remove it.`);
  if (!hasEngine || typeof dialect !== 'object') return;
  const { extends: engine, ...options } = dialect as { extends?: string };
  (format.dialect as CompiledDialect & Pick<Engine, 'checkOptions'>).checkOptions(
    options,
    `resources.${name}.dialect`,
  );
}

export function makeResources(
  configs: Record<string, ResourceConfig>,
  cacheFor: (config: ResourceConfig) => Cache,
  compile: CompileDialect,
): Resource[] {
  const resources = Object.entries(configs).map(([name, config]): Resource => ({
    name,
    config,
    ...patternOf(config.url),
    items: patternOf(config.itemUrl ? itemsOf(config.itemUrl) : config.url),
    ...listsOf(config),
    format: formatOf(config, compile),
    cache: cacheFor(config),
    hasEngine: !!engineNameOf(config.dialect),
  }));
  resources.forEach(checkEngineOptions);
  return resources;
}
