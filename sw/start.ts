/** The composition root: makes each part once, from the bottom up, and hands it what it uses. */
import type { CompiledDialect } from '../src/backends/dialects/plan.js';
import { BUILD_INFO, type BuildInfo } from '../src/core/build-info.js';
import { isRead } from '../src/core/http/messages.js';
import { once } from '../src/core/once.js';
import { createFiles, type UserFiles } from './files/files.js';
import { createAborts } from './gateway/calls/aborts.js';
import { brokenHandlers, messageFor } from './gateway/broken.js';
import { dataCalls, outboxCalls, pageCalls, pinCalls, userCalls } from './gateway/calls/calls.js';
import { createClassifier } from './gateway/rules/classifier.js';
import type { Config } from './gateway/config.js';
import { createDataRequests } from './gateway/requests/data-requests.js';
import { createDetours } from './gateway/requests/detours.js';
import { createFileRequests } from './gateway/requests/file-requests.js';
import { createFileRules } from './gateway/rules/file-rules.js';
import { createFollowUps } from './gateway/follow-ups.js';
import { createLeftAlone } from './gateway/rules/left-alone.js';
import { claim, listenToLifecycle, listenToSync } from './gateway/lifecycle.js';
import { listenToCalls, tabOf, type Handlers } from './gateway/calls/messages.js';
import { createPlainRule } from './gateway/rules/plain-rule.js';
import { createRequestLog } from './gateway/calls/request-log.js';
import { listenToFetches } from './gateway/router.js';
import { createRoutes } from './gateway/routes.js';
import { createAuthRequests } from './gateway/requests/auth-requests.js';
import { createStatusReports } from './gateway/calls/status.js';
import { createPassThroughObserver } from './gateway/requests/pass-through.js';
import { createKillSwitch, createUninstall } from './gateway/calls/uninstall.js';
import { watchUsers } from './gateway/requests/watch-users.js';
import { pendingIn } from './outbox/deferred.js';
import { outboxOnDemand, type OutboxOnDemand } from './outbox/on-demand.js';
import { createPlatform } from './platform/platform.js';
import { createBodies } from './repositories/network/bodies.js';
import { createNetworkHealth } from './repositories/network/network-health.js';
import type { CacheSettings, RepositoryParts } from './repositories/parts.js';
import { createResponder, type Responder } from './repositories/responder.js';
import { createSharing } from './repositories/network/sharing.js';
import { isCachingOff } from './repositories/strategies/sources.js';
import { createVariants, type Variants } from './repositories/caching/variants.js';
import { createWriteTimes } from './repositories/caching/write-times.js';
import { NO_RESOURCES, type Catalog } from './resources/catalog.js';
import { createInvalidation, type Invalidation } from './resources/invalidation.js';
import { createLoading } from './resources/priming/loading.js';
import { createPriming, type Prime } from './resources/priming/priming.js';
import { queuesWrites, type RuleFor } from './resources/rule.js';
import { createWriteThrough } from './resources/write-through.js';
import { importNeeded, isMissingScript, type Scripts } from './scripts/scripts.js';
import { createShell } from './shell/shell.js';
import { DEFAULT_LIMITS } from './storage/limits.js';
import { memoryStore } from './storage/entries/memory-store.js';
import { createStorage } from './storage/storage.js';
import { createLiveReads } from './sync/live-reads.js';
import { pinsOnDemand } from './sync/pins-on-demand.js';
import { createCookieMarker } from './users/sessions/cookie-marker.js';
import type { UserSettings } from './users/declared.js';
import { createEarlierNames } from './users/earlier-names.js';
import { createExpiry } from './users/sessions/expiry.js';
import { createFacts, type Facts } from './users/facts.js';
import { createIdentity } from './users/identity.js';
import { createNaming } from './users/naming.js';
import { createPresence } from './users/presence.js';
import { createProofs } from './users/tokens/proofs.js';
import { createSessions } from './users/sessions/sessions.js';
import { createAuthEvents } from './users/sessions/auth-events.js';
import { createTabs } from './users/tabs.js';
import { createTokenClock } from './users/tokens/token-clock.js';
import { createTokenHistory } from './users/tokens/token-history.js';
import { createUnexplainedWrites } from './users/sessions/unexplained-writes.js';
import type { Users } from './users/users.js';

/** Enough to cache reads for each user. A lone `LarderStrategy` has only this. */
export interface Foundation extends Pick<
  Users,
  'sessions' | 'authEvents' | 'expiry' | 'tabs' | 'proofs'
> {
  caching: RepositoryParts;
  userSettings: UserSettings;
  facts: Facts;
  responder: Responder;
}

export interface Worker {
  invalidation: Invalidation;
  prime: Prime;
  listen(): void;
  /** For a configuration that is broken: reports that, and answers no request. */
  standBy(error: string): void;
}

/** A configuration is built from repositories, so this comes first, and gets its settings later. */
export function createFoundation(scope: ServiceWorkerGlobalScope): Foundation {
  const settings: CacheSettings = { limits: { ...DEFAULT_LIMITS } };
  const userSettings: UserSettings = {};
  const platform = createPlatform(scope);
  const storage = createStorage(platform, settings, (...args) => variants.suits(...args));

  const sessions = createSessions(platform, storage);
  const facts = createFacts(platform, sessions);
  const earlierNames = createEarlierNames(platform, userSettings, storage, sessions);
  const tokenHistory = createTokenHistory(platform, userSettings, sessions);
  const identity = createIdentity(userSettings, sessions, tokenHistory, earlierNames);
  const tabs = createTabs(platform, sessions);
  const authEvents = createAuthEvents(
    platform,
    userSettings,
    sessions,
    identity,
    tokenHistory,
    tabs,
  );
  const proofs = createProofs(platform, sessions, identity, tabs);
  const expiry = createExpiry(platform, storage, { sessions, identity, authEvents });

  const variants: Variants = createVariants(identity, facts);
  const bodies = createBodies(settings.limits);
  const sharing = createSharing();
  const health = createNetworkHealth();
  const writeTimes = createWriteTimes(platform, facts, () => !!settings.isInstant);
  const responder = createResponder(
    { platform, identity, sharing, variants },
    { sessions, authEvents, expiry, proofs },
  );
  sessions.onLeave.listen(sharing.stop);

  const caching = {
    platform,
    settings,
    storage,
    identity,
    tabs,
    bodies,
    sharing,
    health,
    variants,
    writeTimes,
  };
  return { caching, userSettings, facts, sessions, authEvents, expiry, tabs, proofs, responder };
}

/** Checks the configuration, and gives the foundation its settings. */
function configure({ caching, userSettings }: Foundation, scripts: Scripts, config: Config): void {
  const { platform, settings } = caching;
  const rules = scripts.rules();
  rules.checkConfig(config, (value, path) => scripts.described().checkDescription(value, path));
  const limits = Object.entries(config.limits ?? {}).filter(([, value]) => value !== undefined);
  Object.assign(settings.limits, Object.fromEntries(limits));
  settings.store = config.store;
  settings.isInstant = config.instant;
  if (config.user) Object.assign(userSettings, rules.userSettings(platform, config.user));
}

function assembleUsers(foundation: Foundation, scripts: Scripts): Users {
  const { caching, userSettings, sessions, authEvents, expiry, tabs, proofs } = foundation;
  const { platform, identity } = caching;
  const { whoami } = userSettings;
  const presence = createPresence(platform, sessions, identity, tabs);
  const forWhoami = { platform, sessions, identity, presence, authEvents, proofs };
  const naming = createNaming(
    sessions,
    presence,
    whoami && ((namer) => scripts.whoami().createWhoami(forWhoami, whoami, namer)),
  );
  const unexplainedWrites = createUnexplainedWrites(platform, userSettings, sessions);
  return {
    sessions,
    identity,
    authEvents,
    expiry,
    presence,
    tabs,
    proofs,
    naming,
    unexplainedWrites,
  };
}

function assembleCatalog(
  caching: RepositoryParts,
  scripts: Scripts,
  { resources = {} }: Config,
): Catalog {
  if (!Object.keys(resources).length) return NO_RESOURCES;
  const { createCatalog, makeResources } = scripts.rules();
  return createCatalog(
    makeResources(
      resources,
      (own) =>
        caching.storage.cacheOf(
          isCachingOff(caching, own) ? memoryStore() : own.store || undefined,
        ),
      {
        compile: (dialect) =>
          typeof dialect === 'string'
            ? (scripts.dialect(dialect) as CompiledDialect)
            : scripts.described().compile(dialect),
        postgrest: () => scripts.dialect('postgrest'),
      },
    ),
  );
}

/** What answers a request for data or a file. `records` and the outbox are made, and their script run, when they are first used. */
function assembleData(foundation: Foundation, scripts: Scripts, config: Config, build: BuildInfo) {
  const { bypass = [], batch, shell: shellConfig = true } = config;
  const { caching } = foundation;
  const { platform, settings, storage, bodies, sharing, health, writeTimes } = caching;

  // Users
  const users = assembleUsers(foundation, scripts);
  const { sessions, identity, authEvents, presence, tabs } = users;
  const tokenClock = createTokenClock(presence);
  const requestLog = createRequestLog(platform, storage, users);

  // Resources, and the outbox
  const catalog = assembleCatalog(caching, scripts, config);
  const implied = catalog.resources.length ? scripts.rules().impliedRoutes(catalog.resources) : [];
  const routes = [...(config.routes ?? []), ...implied];
  const classifier = createClassifier(routes, bypass, catalog, authEvents);
  const invalidation = createInvalidation({ platform, sharing, storage, tabs }, catalog, (test) =>
    files.outdate(test),
  );
  const records = once(() =>
    scripts
      .data()
      .createRecords({ ...caching, presence, sessions, catalog, pending: pendingIn(outbox) }),
  );
  const writeThrough = createWriteThrough(
    { platform, sharing, writeTimes },
    { sessions, catalog, invalidation, records },
  );
  const outbox: OutboxOnDemand = outboxOnDemand(platform, storage, (onChange) => {
    const { createOutbox, openOutboxTables } = scripts.data();
    return createOutbox({
      platform,
      settings,
      storage,
      bodies,
      health,
      tables: storage.attach(openOutboxTables),
      ...users,
      tokenClock,
      requestLog,
      files,
      catalog,
      records,
      invalidation,
      writeThrough,
      ruleFor,
      batch,
      onChange,
    });
  });

  // The repository for each request
  const configured = [...routes, ...catalog.resources.map((resource) => resource.config)];
  const queuesAnywhere = configured.some(queuesWrites);
  const plainRule = createPlainRule(caching, writeThrough, outbox);
  const ruleFor: RuleFor = configured.length
    ? scripts
        .rules()
        .createRules(
          caching,
          { sessions, identity, presence, settings: foundation.userSettings },
          routes,
          {
            catalog,
            records,
            writeThrough,
            invalidation,
            outbox,
            queuesAnywhere,
            plainRule,
            protocolScript: scripts.protocol,
          },
        )
    : () => plainRule;

  // Each user's files
  const hasShell = shellConfig && !settings.isRemoving && build.shell !== false;
  const fileRules = createFileRules(classifier, ruleFor, hasShell);
  const files: UserFiles = createFiles({ ...caching, limits: settings.limits }, users, fileRules);

  return {
    users,
    tokenClock,
    requestLog,
    catalog,
    classifier,
    invalidation,
    records,
    writeThrough,
    outbox,
    routes,
    hasRules: configured.length > 0,
    queuesAnywhere,
    ruleFor,
    hasShell,
    fileRules,
    files,
  };
}

type DataParts = ReturnType<typeof assembleData>;

/** What loads ahead of need, or keeps up to date: priming, live reads, the shell and pins. */
function assembleLoaders(
  foundation: Foundation,
  data: DataParts,
  scripts: Scripts,
  { shell: shellConfig }: Config,
  build: BuildInfo,
) {
  const { caching, facts, responder } = foundation;
  const { platform, settings, storage, bodies, health } = caching;
  const { users, tokenClock, catalog, classifier, records, outbox } = data;
  const { routes, hasRules, ruleFor, hasShell, fileRules, files } = data;
  const { sessions, identity, authEvents, expiry, presence } = users;

  const loading = createLoading(
    { platform, bodies, identity, presence, responder, files },
    ruleFor,
    classifier.mayFetch,
  );
  const prime: Prime = createPriming(
    { platform, settings, health, identity, presence, sessions },
    { catalog, loading, tokenClock },
  );
  const priming = hasRules
    ? scripts
        .rules()
        .createResourcePriming(
          { platform, settings, health, storage, presence, sessions },
          catalog,
          routes,
          prime,
        )
    : undefined;

  const liveReads = createLiveReads(caching, users, {
    facts,
    responder,
    outbox,
    ruleFor,
    mayFetch: classifier.mayFetch,
  });

  const shell = createShell(
    {
      platform,
      bodies,
      health,
      facts,
      sessions,
      authEvents,
      expiry,
      limits: settings.limits,
      files: storage.files,
      userFiles: files,
      fileRules,
      territory: classifier,
      isInstant: settings.isInstant,
    },
    hasShell ? (typeof shellConfig === 'object' ? shellConfig : {}) : undefined,
    build.precache,
    scripts,
  );

  const forPins = {
    ...caching,
    ...users,
    facts,
    responder,
    catalog,
    files,
    records,
    ruleFor,
    mayFetch: classifier.mayFetch,
  };
  const pins = pinsOnDemand(
    caching,
    { ...users, facts, outbox },
    hasRules ? () => scripts.pins().createPins(forPins) : undefined,
  );

  return { prime, priming, liveReads, shell, pins };
}

/** Puts the gateway before those parts: the routes for requests, and the handlers of the page's calls. */
export function assemble(
  foundation: Foundation,
  scripts: Scripts,
  config: Config,
  build: BuildInfo,
): Worker {
  const { bypass = [], skipWaiting = true } = config;
  const { caching, responder } = foundation;
  const { platform, settings, storage, bodies, sharing, health, writeTimes } = caching;
  const data = assembleData(foundation, scripts, config, build);
  const { users, tokenClock, requestLog, catalog, classifier, invalidation, records } = data;
  const { writeThrough, outbox, queuesAnywhere, ruleFor, fileRules, files } = data;
  const { sessions, identity, authEvents, presence, tabs, naming } = users;
  const { prime, priming, liveReads, shell, pins } = assembleLoaders(
    foundation,
    data,
    scripts,
    config,
    build,
  );
  const { precache } = shell;

  // Requests
  const cookieMarker = createCookieMarker(platform, storage.isErased, authEvents);
  const aborts = createAborts(platform, bodies);
  const detours = createDetours();
  const followUps = createFollowUps(
    platform,
    storage.state,
    { sessions, naming },
    { outbox, shell, priming, cookieMarker, aborts, pins },
  );
  const authRequests = createAuthRequests(platform, authEvents, {
    health,
    classifier,
    shell,
    outbox,
    followUps,
    naming,
  });
  const whyLeftAlone = createLeftAlone(classifier, () => queuesAnywhere && outbox.mayHoldIds());
  const unanswered = createPassThroughObserver(
    platform,
    users,
    { classifier, ruleFor, whyLeftAlone, authRequests },
    { responder, invalidation, writeThrough, followUps, writeTimes },
  );
  const answerData = createDataRequests(
    platform,
    { responder, authRequests, aborts, detours, precache },
    { presence, tokenClock, followUps, requestLog, liveReads },
  );
  const fileRequests = createFileRequests(caching, {
    files,
    fileRules,
    classifier,
    shell,
    outbox,
    answerData,
    responder,
    presence,
    queuesAnywhere,
  });
  const rows = createRoutes(
    platform,
    { classifier, catalog, identity, whyLeftAlone },
    { shell, fileRequests, answerData, authRequests, detours, unanswered, requestLog },
  );

  // The page's calls
  const uninstall = createUninstall(platform, { storage, shell, outbox }, cookieMarker);
  const retire = settings.isRemoving
    ? createKillSwitch(platform, { storage, shell, outbox }, uninstall)
    : undefined;
  const afterPageLoad = retire ?? followUps.afterPageLoad;
  const { isBusy } = followUps;
  const forPage = pageCalls(platform, shell, { unanswered, aborts, tabs, afterPageLoad, isBusy });
  const forUser = userCalls(platform, users, outbox, catalog);
  const forData = dataCalls(storage, catalog, records, {
    files,
    invalidation,
    prime,
    requestLog,
    presence,
    liveReads,
  });
  const forOutbox = outboxCalls(platform, outbox, users, queuesAnywhere);
  const statusReports = createStatusReports(platform, health, outbox, tabs);
  const handlersFor = (event: ExtendableMessageEvent): Handlers => ({
    ...forPage(event),
    ...forUser(event),
    ...forData(event),
    ...forOutbox(event),
    ...pinCalls(platform, pins)(event),
    status: () => statusReports.read(tabOf(event)),
    uninstall,
  });

  const listenToInstall = () =>
    listenToLifecycle(platform, storage, precache, {
      skipsWaiting: skipWaiting,
      answersEveryPage: shell.isOn && skipWaiting && !bypass.length,
      importOutbox: scripts.data,
      queuesAnywhere,
      retire,
    });

  function listen(): void {
    const { landing } = users.authEvents;
    listenToFetches(platform, rows, ruleFor, {
      storage,
      presence,
      landing,
      sharing,
      authRequests,
    });
    listenToCalls(platform.scope, handlersFor);
    listenToSync(platform, outbox);
    listenToInstall();
    cookieMarker.watch();
    statusReports.listen();
    liveReads.listen();
    pins.listen();
    presence.onChange.listen(followUps.afterNewCredentials);
    sessions.onLeave.listen(requestLog.clear);
    sessions.onLeave.listen(followUps.afterLeaving);
    naming.onName.listen(shell.welcomeBack);
  }

  function standBy(error: string): void {
    console.error(error);
    platform.scope.addEventListener('fetch', (event) => {
      watchUsers(caching, authEvents, event);
      // This write passes the outbox by, and may come before the `activate` event that would record so.
      if (!isRead(event.request.method))
        platform.keepAlive(event, storage.state.saveQueuing(false, platform.stamp()));
    });
    listenToCalls(platform.scope, (event) => {
      const usual = handlersFor(event);
      const greet = retire ? usual.hello : () => claim(platform);
      return brokenHandlers(usual, error, { setUser: naming.setUser, greet });
    });
    listenToInstall();
  }

  return { invalidation, prime, listen, standBy };
}

export function startWorker(foundation: Foundation, scripts: Scripts, config: Config): Worker {
  const { platform, settings } = foundation.caching;
  const build = (Reflect.get(platform.scope, BUILD_INFO) ?? {}) as BuildInfo;
  const wasInstalled = platform.scope.serviceWorker?.state === 'activated';
  settings.isRemoving = !!(build.remove ?? config?.remove);
  // Woken for a request: open the database while the browser is still delivering it.
  if (wasInstalled) void foundation.sessions.isLoaded();

  try {
    const isTagAlone = config?.constructor === Object && !Object.keys(config).length;
    if (!isTagAlone) configure(foundation, scripts, config);
    if (!wasInstalled) importNeeded(scripts, config);
    const worker = assemble(foundation, scripts, config, build);
    worker.listen();
    return worker;
  } catch (thrown) {
    // A worker that lacks a script must not be installed, since it could never import it later.
    if (isMissingScript(thrown)) throw thrown;
    // Here, throwing would fail the install with no word of why, and leave an older worker in charge.
    const bare = { shell: false, skipWaiting: config?.skipWaiting !== false };
    const worker = assemble(foundation, scripts, bare, build);
    worker.standBy(messageFor(thrown));
    return worker;
  }
}
