/** Which repository answers a request, and what that is made of. */
import { isRead } from '../../../src/core/http/messages.js';
import { once } from '../../../src/core/once.js';
import { matcher } from '../../../src/core/http/patterns.js';
import { PAST_THE_WORKER } from '../../../src/core/worker-messages.js';
import {
  scriptFor,
  statedProtocol,
  type ProtocolName,
} from '../../../src/core/protocols/options.js';
import { queued, withRealKeys, withUnapplied } from '../../outbox/deferred.js';
import type { OutboxOnDemand } from '../../outbox/on-demand.js';
import { withStrategy } from '../../repositories/caching/cached.js';
import { marking } from '../../repositories/marking.js';
import type { RepositoryParts } from '../../repositories/parts.js';
import { kindOfPost } from '../../repositories/caching/post-kinds.js';
import type { Query, Repository } from '../../repositories/repository.js';
import { withStandIns } from '../../repositories/stand-ins.js';
import { stored } from '../../repositories/caching/stored.js';
import { declaredAction, isRecordWrite, type Catalog } from '../../resources/catalog.js';
import { directly, invalidateFor } from '../../resources/invalidates.js';
import type { Invalidation } from '../../resources/invalidation.js';
import { watchForNearMisses } from '../../resources/near-misses.js';
import type { RouteConfig, RuleOptions } from '../../resources/options.js';
import type {
  MakeProtocol,
  RouteProtocol,
  WaitingCalls,
} from '../../resources/protocols/route-protocol.js';
import type { Records } from '../../resources/records/records.js';
import type { Resource } from '../../resources/resource.js';
import { queuesWrites, type Rule, type RuleFor } from '../../resources/rule.js';
import type { WriteThrough } from '../../resources/write-through.js';
import type { Users } from '../../users/users.js';
import { createTurns } from '../requests/turns.js';
import type { UserSettings } from '../../users/declared.js';

interface Neighbours {
  catalog: Catalog;
  records(): Records;
  writeThrough: WriteThrough;
  invalidation: Invalidation;
  outbox: OutboxOnDemand;
  /** Some route or resource queues its writes. */
  queuesAnywhere: boolean;
  /** For a request that no route or resource names. */
  plainRule: Rule;
  protocolScript(name: ProtocolName): { makeProtocol: MakeProtocol };
}

/** What in the configuration a request falls under. */
interface Match {
  route?: RouteConfig;
  resource?: Resource;
  /** A write beneath a resource that is not to one record, such as `POST /todos/search`. */
  isAction?: boolean;
}

function takes(route: RouteConfig, given: string): boolean {
  const { method, writes, invalidates, source, repository } = route;
  if (method) return method === given;
  return (
    given === 'GET' || !!(writes ?? invalidates ?? source ?? repository ?? statedProtocol(route))
  );
}

function optionsFor({ route, resource, isAction }: Match): RuleOptions {
  const own = resource?.config;
  return {
    ...own,
    // An action is queued only if its own route says so.
    ...(isAction && { writes: undefined }),
    ...route,
    ...(own && route?.store !== false && { store: own.store }),
  };
}

export function createRules(
  parts: RepositoryParts,
  users: Pick<Users, 'sessions' | 'identity' | 'presence'> & { settings: UserSettings },
  routes: RouteConfig[],
  neighbours: Neighbours,
): RuleFor {
  const { catalog, records, writeThrough, outbox, invalidation, plainRule, protocolScript } =
    neighbours;
  const { platform } = parts;
  const matchers = routes.map(({ match }) => matcher([match], location.origin));
  const noteRequest = watchForNearMisses(platform, catalog, records);
  const takeTurn = createTurns();
  const rules = new Map<string, Rule>();
  const forKeys = { platform, outbox, catalog };
  const forWrites = { platform, invalidation, writeThrough };
  const forStandIns = { platform, ...users };
  const overOutbox = (inner: Repository, queues: boolean) =>
    withRealKeys(
      forKeys,
      neighbours.queuesAnywhere ? withUnapplied(forKeys, inner) : inner,
      queues,
    );
  const plain = overOutbox(writeThrough.over(plainRule.reads), false);
  const unnamed = {
    ...plainRule,
    repository: withStandIns(forStandIns, plain, plainRule.source),
  };

  /** For a write such as `POST /posts/1/like`, whose reply may hold its record, on any origin. */
  const beneathRecord = { ...unnamed, configured: true };

  /** Tells the user's repositories which resource and record a query is for. */
  function describe(query: Query): Query {
    const place = catalog.locate(query.url);
    if (!place) return query;
    const { resource, id, params } = place;
    const { id: idField, envelope } = resource.format;
    return { ...query, resource: { name: resource.name, id, params, idField, envelope } };
  }

  /** The user's object may be a class's instance, whose methods a spread would lose. */
  const described = (inner: () => Repository): Repository => ({
    read: (query) => inner().read(describe(query)),
    write: (query) => inner().write(describe(query)),
  });

  function wrapped(inner: Repository, wrap: RuleOptions['source'], name: string): Repository {
    if (!wrap) return inner;
    const result = wrap(inner);
    if (typeof result?.read !== 'function' || typeof result.write !== 'function')
      throw new TypeError(
        `[larder] ${name}: the function must return a repository, with read and write.`,
      );
    return described(() => result);
  }

  function protocolFor(route: RouteConfig, options: RuleOptions, source: Repository) {
    const name = scriptFor(route);
    const waitingCalls: WaitingCalls = {
      load: outbox.open,
      at: (user, url) => outbox.current()?.waitingCalls(user, url),
    };
    const make = (): RouteProtocol =>
      protocolScript(name!).makeProtocol(
        { ...parts, waitingCalls },
        { ...route, ...options },
        source,
      );
    return name && once(make);
  }

  function compose(match: Match): Rule {
    const { route, resource, isAction } = match;
    const options = optionsFor(match);
    const name = route ? `routes[${routes.indexOf(route)}]` : `resources.${resource?.name}`;

    const postReads =
      route && statedProtocol(route) === 'graphql'
        ? !queuesWrites(route)
        : route?.method === 'POST' && !route.writes && (!!route.strategy || !resource || isAction);
    const queues = queuesWrites(options) && !postReads;

    const network = wrapped(plainRule.source, options.source, `${name}.source`);
    const plainSource = resource?.engine
      ? described(once(() => records().backendOf(resource).source(network)))
      : network;
    const isRecords = resource && !postReads;
    const protocol = route && !isRecords ? protocolFor(route, options, plainSource) : undefined;
    const source = protocol ? described(() => protocol().source) : plainSource;
    const routeReads = () =>
      protocol
        ? described(() => protocol().reads)
        : withStrategy(parts, source, stored(parts, options.store || undefined), options);
    const reads = isRecords
      ? described(once(() => records().reads(resource, source, options)))
      : routeReads();
    // Known from the start, so that a purge reaches it before its first read.
    if (protocol && options.store) parts.storage.cacheOf(options.store);
    const standard = queuesWrites(options)
      ? queued(outbox, reads, options)
      : directly(forWrites, reads, options);
    const repository = overOutbox(
      wrapped(standard, options.repository, `${name}.repository`),
      queues,
    );
    const isUsersOwn = !!(options.source ?? options.repository);
    return {
      repository: withStandIns(forStandIns, isUsersOwn ? marking(repository) : repository, source),
      kindOfPost:
        postReads || queues
          ? (request) => kindOfPost(request, queues, protocol?.().kindOf)
          : undefined,
      protocol,
      postReads,
      queues,
      answersWrites: !!(queues || postReads || isUsersOwn || options.plugins),
      isUsersOwn,
      invalidate: (user) => invalidateFor(forWrites, options, user),
      options,
      resource,
      configured: true,
      takeTurn: queues ? takeTurn : undefined,
      source,
      reads,
    };
  }

  function ruleOf(match: Match): Rule {
    const { route, resource, isAction = false } = match;
    if (!route && !resource) return unnamed;
    const name = `${route && routes.indexOf(route)} ${isAction} ${resource ? `:${resource.name}` : ''}`;
    if (!rules.has(name)) rules.set(name, compose(match));
    return rules.get(name)!;
  }

  // Composed now, so that a mistake in a user's function shows at start.
  for (const route of routes) ruleOf({ route });
  for (const resource of catalog.resources) ruleOf({ resource });

  return (request, url) => {
    if (url.hash === PAST_THE_WORKER) return plainRule;
    const { method } = request;
    const place = isRead(method) ? catalog.locate(url) : catalog.targetOf(url);
    const route = routes.find((route, i) => takes(route, method) && matchers[i]!(url, request));
    noteRequest(request, url, place?.resource);
    if (
      !place ||
      isRead(method) ||
      isRecordWrite(method, place) ||
      declaredAction(method, place) !== undefined
    )
      return ruleOf({ route, resource: place?.resource });
    if (place.action === undefined)
      return ruleOf({ route, resource: place.resource, isAction: true });
    return route ? ruleOf({ route }) : beneathRecord;
  };
}
