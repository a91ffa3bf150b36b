/** What each of the page's calls does. Each group is made once, and then asked for each message's handlers. */
import { larderError } from '../../src/core/errors.js';
import type { HeaderList, StagedWrite } from '../../src/core/protocol.js';
import { noSuchWrite, notInTransaction } from '../outbox/errors.js';
import type { OutboxOnDemand } from '../outbox/on-demand.js';
import type { Outbox } from '../outbox/outbox.js';
import type { Platform } from '../platform/platform.js';
import type { Catalog } from '../resources/catalog.js';
import type { Invalidation } from '../resources/invalidation.js';
import type { Prime } from '../resources/priming.js';
import type { Records } from '../resources/records/records.js';
import type { Resource } from '../resources/resource.js';
import type { Shell } from '../shell/shell.js';
import type { Storage } from '../storage/storage.js';
import { createGivenHeaders } from '../users/given-headers.js';
import type { Users } from '../users/users.js';
import type { Aborts } from './aborts.js';
import { claim } from './lifecycle.js';
import type { Handlers } from './messages.js';
import type { RequestLog } from './request-log.js';
import type { Unanswered } from './unanswered.js';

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
      afterPageLoad,
    }: { unanswered: Unanswered; aborts: Aborts; afterPageLoad(): Promise<unknown> },
  ): Group<'hello' | 'opened' | 'version' | 'seen' | 'abandon' | 'shell'> =>
  (event) => ({
    async hello() {
      await claim(platform);
      platform.keepAlive(event, afterPageLoad());
      return { hasRouter: !!shell.framework };
    },
    opened: (page) => shell.framework?.opened(event, page),
    version: shell.precache.version,
    seen: (...report) => unanswered.reported(event, ...report),
    abandon: (...args) => aborts.abandon((event.source as Client).id, ...args),
    shell: shell.store,
  });

export function userCalls(
  platform: Platform,
  {
    sessions,
    identity,
    presence,
    naming,
  }: Pick<Users, 'sessions' | 'identity' | 'presence' | 'naming'>,
  outbox: OutboxOnDemand,
  { origins }: Catalog,
): Group<'remind' | 'setUser' | 'setHeaders'> {
  const givenHeaders = createGivenHeaders(sessions, identity, presence);

  async function setHeaders(headers: HeaderList, target?: string): Promise<void> {
    const [only, other] = origins;
    const { origin } = new URL(target ?? (only && !other ? only : location.origin));
    // The credentials that were kept with the outbox come first, as they are older.
    await outbox.open();
    await givenHeaders.set(headers, origin);
    await outbox.current()?.saveCredentials();
  }

  return (event) => {
    const thenReplay = replayingAfter(platform, outbox, event);
    return {
      async remind(requests) {
        await outbox.open().catch(platform.tolerate('outbox-unread'));
        await givenHeaders.remind(requests);
      },
      setUser: (id) => thenReplay(naming.setUser(id)),
      setHeaders: (headers, origin) => thenReplay(setHeaders(headers, origin)),
    };
  };
}

export function dataCalls(
  { sweep }: Storage,
  { resources, named }: Catalog,
  records: () => Records,
  {
    invalidation,
    prime,
    requestLog,
  }: { invalidation: Invalidation; prime: Prime; requestLog: RequestLog },
): Group<'invalidate' | 'prime' | 'clear' | 'address' | 'unwrap' | 'inspect'> {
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

  return () => ({
    invalidate: (target) => invalidation.invalidate([target]),
    prime: (urls) => prime(urls),
    async clear() {
      await Promise.all([sweep({}, 'removed'), hasResources && records().habits.forget()]);
    },
    address(name, call) {
      const resource = resourceNamed(name);
      return records().address(resource, call);
    },
    unwrap(name, body, isList) {
      const resource = resourceNamed(name);
      return records().unwrap(resource, body, isList);
    },
    inspect: async () => ({
      ...(await requestLog.inspect()),
      observed: hasResources ? await records().observations() : [],
    }),
  });
}

/** `queuesAnywhere`: some route or resource queues its writes. */
export function outboxCalls(
  platform: Platform,
  outbox: OutboxOnDemand,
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
  async function outboxHolding(id: string): Promise<Outbox> {
    const opened = await outbox.open();
    if (!opened) throw noSuchWrite(id);
    return opened;
  }

  function outboxTaking([first]: StagedWrite[]): Outbox {
    if (queuesAnywhere) return outbox.make();
    throw first
      ? notInTransaction(first)
      : larderError('bad-argument', 'There is no write to stage.');
  }

  return (event) => {
    const thenReplay = replayingAfter(platform, outbox, event);
    return {
      // Every tab calls this on a timer of its own, and they share the worker's one backoff.
      wake: (isUrgent) => platform.keepAlive(event, outbox.replay(isUrgent ? 'now' : 'when-due')),
      stage: (writes) => outboxTaking(writes).stage(writes),
      commit: (writes) =>
        writes.length ? thenReplay(outboxTaking(writes).commit(writes)) : undefined,
      list: async (everyone) => (await outbox.open())?.list(everyone) ?? [],
      flush: () => outbox.replay('flush'),
      retry: async (id, body) => thenReplay((await outboxHolding(id)).retry(id, body)),
      resolve: async (id, choices) => thenReplay((await outboxHolding(id)).resolve(id, choices)),
      markArrived: async (id, serverId) =>
        thenReplay((await outboxHolding(id)).markArrived(id, serverId)),
      export: async () => (await outbox.open())?.export() ?? '[]',
      discard: async (id) => thenReplay((await outboxHolding(id)).discard(id)),
    };
  };
}
