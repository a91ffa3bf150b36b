/** What each of the page's calls does. Each group is made once, and then asked for each message's handlers. */
import { larderError } from '../../../src/core/errors.js';
import type { HeaderList, StagedWrite } from '../../../src/core/worker-messages.js';
import type { UserFiles } from '../../files/files.js';
import { noSuchWrite, notInTransaction } from '../../outbox/errors.js';
import type { OutboxOnDemand } from '../../outbox/on-demand.js';
import type { Outbox } from '../../outbox/outbox.js';
import type { Platform } from '../../platform/platform.js';
import type { Catalog } from '../../resources/catalog.js';
import type { Invalidation } from '../../resources/invalidation.js';
import type { Prime } from '../../resources/priming/priming.js';
import type { Records } from '../../resources/records/records.js';
import type { Resource } from '../../resources/resource.js';
import type { Shell } from '../../shell/shell.js';
import type { Storage } from '../../storage/storage.js';
import type { LiveReads } from '../../sync/live-reads.js';
import type { PinsOnDemand } from '../../sync/pins-on-demand.js';
import { createGivenHeaders } from '../../users/tokens/given-headers.js';
import type { Presence } from '../../users/presence.js';
import type { Tabs } from '../../users/tabs.js';
import type { Users } from '../../users/users.js';
import type { Aborts } from './aborts.js';
import type { FollowUps } from '../follow-ups.js';
import { claim } from '../lifecycle.js';
import { tabOf, type Handlers } from './messages.js';
import type { RequestLog } from './request-log.js';
import type { PassThroughObserver } from '../requests/pass-through.js';

type Group<Names extends keyof Handlers> = (event: ExtendableMessageEvent) => Pick<Handlers, Names>;

/** Replays once the call has changed what may be sent. */
const replayingAfter =
  (platform: Platform, outbox: OutboxOnDemand, event: ExtendableEvent) =>
  async (work: Promise<unknown>): Promise<void> => {
    await work;
    platform.keepAlive(event, outbox.replay('credentials'));
  };

/** What the page script reports by itself. */
export const pageCalls =
  (
    platform: Platform,
    shell: Shell,
    {
      unanswered,
      aborts,
      tabs,
      afterPageLoad,
      isBusy,
    }: { unanswered: PassThroughObserver; tabs: Tabs; aborts: Aborts } & Pick<
      FollowUps,
      'afterPageLoad' | 'isBusy'
    >,
  ): Group<'hello' | 'opened' | 'version' | 'seen' | 'abandon' | 'shell' | 'isBusy'> =>
  (event) => ({
    async hello() {
      await claim(platform);
      platform.keepAlive(event, tabs.update(tabOf(event)));
      platform.keepAlive(event, afterPageLoad());
      return { hasRouter: !!shell.framework, tab: tabOf(event) };
    },
    opened: (page) => shell.framework?.opened(event, page),
    version: shell.precache.version,
    seen: (...report) => unanswered.reported(event, ...report),
    abandon: (...args) => aborts.abandon(tabOf(event), ...args),
    shell: shell.store,
    isBusy,
  });

export function userCalls(
  platform: Platform,
  { sessions, identity, presence, naming, proofs, authEvents }: Users,
  outbox: OutboxOnDemand,
  { origins }: Catalog,
): Group<'remind' | 'setUser' | 'setHeaders' | 'pageToken' | 'signs' | 'leaving'> {
  const givenHeaders = createGivenHeaders(sessions, identity, presence);

  async function setHeaders(tab: string, headers: HeaderList, target?: string): Promise<void> {
    const [only, other] = origins;
    const { origin } = new URL(target ?? (only && !other ? only : location.origin));
    // The credentials that were kept with the outbox come first, as they are older.
    await outbox.open();
    await givenHeaders.set(headers, origin, tab);
    await outbox.current()?.saveCredentials();
  }

  return (event) => {
    const thenReplay = replayingAfter(platform, outbox, event);
    return {
      async remind(requests) {
        await outbox.open().catch(platform.tolerate('outbox-unread'));
        await givenHeaders.remind(requests, tabOf(event));
      },
      setUser: (id) => thenReplay(naming.setUser(id)),
      setHeaders: (headers, origin) => thenReplay(setHeaders(tabOf(event), headers, origin)),
      pageToken: (token) => presence.seePageToken(token),
      signs: () => thenReplay(proofs.noteSigner()),
      leaving: (url) => authEvents.leftFor(new URL(url), tabOf(event)),
    };
  };
}

export function dataCalls(
  { sweep }: Storage,
  { resources, named }: Catalog,
  records: () => Records,
  {
    files,
    invalidation,
    prime,
    requestLog,
    presence,
    liveReads,
  }: {
    files: UserFiles;
    liveReads: LiveReads;
    presence: Presence;
    invalidation: Invalidation;
    prime: Prime;
    requestLog: RequestLog;
  },
): Group<
  'follow' | 'receive' | 'invalidate' | 'prime' | 'clear' | 'address' | 'unwrap' | 'inspect'
> {
  const hasResources = resources.length > 0;

  function resourceNamed(name: string): Resource {
    const resource = named(name);
    if (resource) return resource;
    const names = resources.map((other) => other.name).join(', ');
    throw larderError(
      'bad-argument',
      hasResources
        ? `"${name}" is not a resource. Add it to resources in the worker, or use one of: ${names}.`
        : 'Add a resource to larder.start in the worker.',
    );
  }

  return (event) => ({
    async follow(following) {
      await liveReads.follow(tabOf(event), following);
      return tabOf(event);
    },
    receive(name, call) {
      const resource = resourceNamed(name);
      presence.turnTo(tabOf(event));
      return records().receive(resource, call);
    },
    invalidate: (target) => invalidation.invalidate([target]),
    prime(urls) {
      presence.turnTo(tabOf(event));
      return prime(urls);
    },
    async clear() {
      await files.clear();
      await Promise.all([sweep({}, 'removed'), hasResources && records().serverFacts.forget()]);
    },
    address(name, call) {
      const resource = resourceNamed(name);
      presence.turnTo(tabOf(event));
      return records().address(resource, call);
    },
    unwrap(name, body, isList) {
      const resource = resourceNamed(name);
      return records().unwrap(resource, body, isList);
    },
    inspect: async () => ({
      ...(await requestLog.inspect(tabOf(event))),
      observed: hasResources ? await records().observations() : [],
    }),
  });
}

/** `queuesAnywhere`: some route or resource queues its writes. */
export function outboxCalls(
  platform: Platform,
  outbox: OutboxOnDemand,
  { presence, tabs }: Pick<Users, 'presence' | 'tabs'>,
  queuesAnywhere: boolean,
): Group<
  | 'wake'
  | 'stage'
  | 'commit'
  | 'list'
  | 'flush'
  | 'retry'
  | 'resolve'
  | 'markArrived'
  | 'discard'
  | 'export'
> {
  return (event) => {
    const thenReplay = replayingAfter(platform, outbox, event);
    const tab = tabOf(event);

    async function opened(): Promise<Outbox | undefined> {
      const found = await outbox.open();
      if (found) await tabs.update(tab);
      return found;
    }

    async function outboxHolding(id: string): Promise<Outbox> {
      const found = await opened();
      if (!found) throw noSuchWrite(id);
      await found.checkAccess(id, tab);
      presence.turnTo(tab);
      return found;
    }

    function outboxTaking([first]: StagedWrite[]): Outbox {
      presence.turnTo(tab);
      if (queuesAnywhere) return outbox.make();
      throw first
        ? notInTransaction(first)
        : larderError('bad-argument', 'There is no write to stage.');
    }

    return {
      // Every tab calls this on a timer of its own, and they share the worker's one backoff.
      wake: (isUrgent) => platform.keepAlive(event, outbox.replay(isUrgent ? 'now' : 'when-due')),
      stage: (writes) => outboxTaking(writes).stage(writes),
      commit: (writes) =>
        writes.length ? thenReplay(outboxTaking(writes).commit(writes)) : undefined,
      list: async (everyone) => (await opened())?.list(everyone, tab) ?? [],
      flush: () => outbox.replay('flush'),
      retry: async (id, body) => thenReplay((await outboxHolding(id)).retry(id, body)),
      resolve: async (id, choices) => thenReplay((await outboxHolding(id)).resolve(id, choices)),
      markArrived: async (id, serverId) =>
        thenReplay((await outboxHolding(id)).markArrived(id, serverId)),
      export: async () => (await opened())?.export(tab) ?? '[]',
      discard: async (id) => thenReplay((await outboxHolding(id)).discard(id)),
    };
  };
}

export const pinCalls =
  (
    platform: Platform,
    pins: PinsOnDemand,
  ): Group<'startPin' | 'awaitPin' | 'cancelPin' | 'removePin' | 'listPins' | 'reconnected'> =>
  (event) => ({
    startPin: (name, urls) => pins.get().start(tabOf(event), name, urls),
    awaitPin: (name) => pins.get().outcome(tabOf(event), name),
    cancelPin: (name) => pins.get().cancel(tabOf(event), name),
    removePin: (name) => pins.get().remove(tabOf(event), name),
    listPins: async () => ((await pins.mayExist()) ? pins.get().list(tabOf(event)) : []),
    reconnected: () => platform.keepAlive(event, pins.renew()),
  });
