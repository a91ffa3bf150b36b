/** The composition root: makes each part once, from the bottom up, and hands it its neighbours. */
import { BUILD_INFO, type BuildInfo } from '../src/core/build-info.js';
import { once } from '../src/core/once.js';
import type { Config } from './gateway/config.js';
import { createAborts } from './gateway/aborts.js';
import { createClassifier } from './gateway/classifier.js';
import { createConfiguredCalls } from './gateway/configured-calls.js';
import { listenToLifecycle } from './gateway/lifecycle.js';
import { listen, listenWithoutRules } from './gateway/listeners.js';
import type { Configurer, Foundation, WorkerParts } from './gateway/parts.js';
import { createRequestLog } from './gateway/request-log.js';
import { createPlainRule } from './gateway/plain-rule.js';
import { createRules } from './gateway/rules.js';
import { isMissingScript, type Scripts } from './gateway/scripts.js';
import { pendingIn } from './outbox/deferred.js';
import { outboxOnDemand } from './outbox/on-demand.js';
import { createPlatform } from './platform/platform.js';
import { createBodies } from './repositories/bodies.js';
import { withStrategy } from './repositories/cached.js';
import { createSharing } from './repositories/sharing.js';
import { createNetworkHealth } from './repositories/network-health.js';
import { createResponder } from './repositories/responder.js';
import { isCachingOff } from './repositories/strategies/sources.js';
import { createVariants, type Variants } from './repositories/variants.js';
import { createCatalog, NO_RESOURCES } from './resources/catalog.js';
import { createInvalidation } from './resources/invalidation.js';
import { createLoading } from './resources/loading.js';
import { createPriming, type Prime } from './resources/priming.js';
import { createResourcePriming } from './resources/resource-priming.js';
import { makeResources } from './resources/resource.js';
import { queuesWrites, type RuleFor } from './resources/rule.js';
import { createWriteThrough } from './resources/write-through.js';
import { createShell } from './shell/shell.js';
import { DEFAULT_LIMITS } from './storage/limits.js';
import { memoryStore } from './storage/memory-store.js';
import { createStorage } from './storage/storage.js';
import { createCookieMarker } from './users/cookie-marker.js';
import type { EarlierNames } from './users/earlier-names.js';
import { createExpiry } from './users/expiry.js';
import { createIdentity } from './users/identity.js';
import { createNaming } from './users/naming.js';
import { createPresence } from './users/presence.js';
import { createSessions } from './users/sessions.js';
import { createSignings } from './users/signings.js';
import { createTokenClock } from './users/token-clock.js';

/** A configuration is built from repositories, so this comes first, and gets its settings later. */
export function makeFoundation(scope: ServiceWorkerGlobalScope): Foundation {
  const settings: Foundation['settings'] = { limits: { ...DEFAULT_LIMITS }, user: {} };
  const platform = createPlatform(scope);
  const storage = createStorage(platform, settings, (...args) => variants.suits(...args));

  const sessions = createSessions(platform, storage);
  const earlierNames = once((): Partial<EarlierNames> => {
    try {
      return settings.earlierNames!().createEarlierNames(
        platform,
        settings.user,
        storage,
        sessions,
      );
    } catch (error) {
      return platform.tolerate('entry-unread')(error) ?? {};
    }
  });
  const identity = createIdentity(settings.user, sessions, earlierNames);
  const variants: Variants = createVariants(platform, identity, sessions);
  const signings = createSignings(platform, settings.user, sessions, identity);
  const users = {
    sessions,
    signings,
    expiry: createExpiry(platform, storage, { sessions, identity, signings }),
  };

  const bodies = createBodies(settings.limits);
  const sharing = createSharing();
  const parts = {
    platform,
    settings,
    storage,
    identity,
    bodies,
    sharing,
    health: createNetworkHealth(),
    variants,
  };
  sessions.onLeave.listen(sharing.stop);
  return { ...parts, ...users, responder: createResponder(parts, users) };
}

/** Makes what every site has. The outbox is made, and its script loaded, when it is first used. */
export function assemble(
  foundation: Foundation,
  scripts: Scripts,
  config: Config,
  build: BuildInfo,
): WorkerParts {
  const { routes = [], resources = {}, bypass = [], batch } = config;
  const { platform, settings, storage, sessions, identity, signings } = foundation;

  const presence = createPresence(platform, sessions, identity);
  const { whoami } = settings.user;
  const naming = createNaming(
    sessions,
    presence,
    whoami &&
      ((namer) => scripts.whoami().createWhoami({ ...foundation, presence }, whoami, namer)),
  );
  const base = { ...foundation, presence, naming };

  const rules = routes.length || Object.keys(resources).length ? scripts.rules() : undefined;
  const catalog = rules?.makeCatalog(foundation, scripts, resources) ?? NO_RESOURCES;
  const classifier = createClassifier(routes, bypass, catalog, signings);
  const invalidation = createInvalidation(base, catalog);
  const records = () => parts.records!();
  const writeThrough = createWriteThrough(base, { sessions, catalog, invalidation, records });
  const outbox = outboxOnDemand(platform, storage.database, (onChange) =>
    scripts.outbox().createOutbox({ ...parts, records, batch, onChange }),
  );
  const plainRule = createPlainRule(base, writeThrough, outbox);
  const ruleFor: RuleFor = (request, url) => parts.rules?.(request, url) ?? plainRule;

  const parts: WorkerParts = {
    ...base,
    scripts,
    catalog,
    classifier,
    invalidation,
    writeThrough,
    outbox,
    ruleFor,
    shell: createShell(
      { ...base, territory: classifier },
      shellOptions(config, build, foundation),
      build.precache,
      scripts,
    ),
    load: createLoading(base, ruleFor, classifier.mayFetch),
    cookieMarker: createCookieMarker(platform, storage.database, signings),
    aborts: createAborts(foundation),
    requestLog: createRequestLog(platform, storage, presence),
  };
  if (settings.isRemoving) parts.retire = scripts.rules().createRetirement(parts);
  return Object.assign(parts, rules?.configure(parts, routes, plainRule));
}

/** This and `configure` ship in the rules script, so they are reached through `scripts`. */
export const makeCatalog: Configurer['makeCatalog'] = (foundation, scripts, resources) =>
  createCatalog(
    makeResources(
      resources,
      (own) =>
        foundation.storage.cacheOf(
          isCachingOff(foundation, own) ? memoryStore() : own.store || undefined,
        ),
      (dialect) =>
        typeof dialect === 'string'
          ? scripts.dialect(dialect).dialect
          : scripts.dialects().compile(dialect),
    ),
  );

/** Makes what routes and resources add. `records` is made, and its script loaded, when first used. */
export const configure: Configurer['configure'] = (parts, routes, plainRule) => {
  const { scripts, catalog, load, outbox } = parts;
  const records = once(() =>
    scripts.resources().createRecords({
      ...parts,
      pending: pendingIn(outbox),
      withStrategy: (source, local, options) => withStrategy(parts, source, local, options),
    }),
  );
  const tokenClock = createTokenClock(parts.presence);
  const prime: Prime = createPriming(parts, {
    catalog,
    load,
    tokenClock,
    nestedUnder: (...args) => priming.nestedUnder(...args),
  });
  const priming = createResourcePriming(parts, catalog, prime);
  const queuesAnywhere = [...routes, ...catalog.resources.map(({ config }) => config)].some(
    queuesWrites,
  );
  return {
    records,
    prime,
    priming,
    tokenClock,
    queuesAnywhere,
    rules: createRules(parts, routes, { ...parts, records, plainRule }),
    configuredCalls: createConfiguredCalls(
      catalog,
      records,
      prime,
      queuesAnywhere ? outbox : undefined,
    ),
  };
};

function shellOptions({ shell = true }: Config, build: BuildInfo, { settings }: Foundation) {
  if (!shell || settings.isRemoving || build.shell === false) return undefined;
  return shell === true ? {} : shell;
}

export function startWorker(foundation: Foundation, scripts: Scripts, config: Config): WorkerParts {
  const { scope } = foundation.platform;
  const build = (Reflect.get(scope, BUILD_INFO) ?? {}) as BuildInfo;
  const wasInstalled = scope.serviceWorker?.state === 'activated';
  foundation.settings.earlierNames = scripts.earlierNames;
  foundation.settings.isRemoving = !!(build.remove ?? config?.remove);
  // Woken for a request: open the database while the browser is still delivering it.
  if (wasInstalled) void foundation.sessions.isAtHand();

  let parts: WorkerParts;
  try {
    const isTagAlone = config?.constructor === Object && !Object.keys(config).length;
    if (!isTagAlone) scripts.rules().prepare(foundation, scripts, config, !wasInstalled);
    parts = assemble(foundation, scripts, config, build);
    listen(parts);
  } catch (thrown) {
    // A worker that lacks a script must not be installed, since it could never import it later.
    if (isMissingScript(thrown)) throw thrown;
    // Here, throwing would fail the install with no word of why, and leave an older worker in charge.
    parts = assemble(foundation, scripts, { shell: false }, build);
    listenWithoutRules(parts, thrown);
  }
  listenToLifecycle(parts, config?.skipWaiting !== false, !config?.bypass?.length);
  return parts;
}
