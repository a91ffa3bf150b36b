/** The outbox's root. */
import { larderError } from '../../src/core/errors.js';
import type { Calls, OutboxEntry, StagedWrite } from '../../src/core/protocol.js';
import type { Answer, Query, Repository } from '../repositories/repository.js';
import type { RuleOptions } from '../resources/options.js';
import type { PendingWrites } from '../resources/pending-writes.js';
import type { User } from '../storage/user.js';
import { createAttempts } from './queue/attempts.js';
import type { OutboxContext } from './send/context.js';
import { counts, discard, list, retry, reviveRefused, type Counts } from './control.js';
import { withoutCsrfTokens } from './send/csrf.js';
import { createIntake } from './intake/intake.js';
import { createLineages } from './queue/lineages.js';
import { createOrder } from './queue/order.js';
import type { OutboxNeighbours } from './parts.js';
import { createPendingWrites } from './pending.js';
import { createQueue } from './queue/queue.js';
import { createRealIds } from './queue/aliases.js';
import { createReplayer, type Replayer } from './send/replay.js';
import { createResolver } from './queue/resolution.js';
import { commitTransaction, stage } from './intake/transaction.js';
import { createUnapplied, type CountUnapplied } from './unapplied.js';
import { withRealIds } from './intake/with-real-ids.js';

export interface Outbox extends Replayer {
  pending: PendingWrites;
  /** These two know nothing until `pending.load` has resolved. */
  size(): number;
  counts(): Counts;
  countUnapplied: CountUnapplied;
  /** False only when it is known that no temporary id has ever been given out. */
  mayHoldIds(): boolean;
  /** Whether the URL has a key that the server has since changed. */
  hasMoved(user: User, url: URL): boolean;
  /** Puts the write on disk, and answers with the server's reply or with one of its own. */
  take(query: Query, inner: Repository, options: RuleOptions): Promise<Answer>;
  /** Lets the page keep using a temporary id, or an old key, after the server has given another. */
  withRealIds(inner: Repository, queues: boolean): Repository;
  list(everyone: boolean): Promise<OutboxEntry[]>;
  retry(id: string, body?: string): Promise<void>;
  discard(id: string): Promise<void>;
  stage(writes: StagedWrite[]): Promise<ReturnType<Calls['stage']>>;
  commit(writes: StagedWrite[]): Promise<void>;
  /** Who is present has changed: saves the credentials that the waiting writes now need, and drops what none does. */
  saveCredentials(): Promise<void>;
  /** Sends what was waiting for newer credentials. */
  tryCredentials(): Promise<void>;
  /** A user has left. Resolves to those who have writes. */
  afterLeaving(): Promise<User[]>;
  /** Before an uninstall. Rejects if a write is left. */
  sendAll(): Promise<void>;
  /** Forgets the writes, for a database that is about to be erased. */
  abandon(): void;
}

export function createOutbox(neighbours: OutboxNeighbours): Outbox {
  const ids = createRealIds(neighbours.tables);
  const lineages = createLineages(neighbours.sessions);
  const queue = createQueue(neighbours, ids, lineages);
  const resolve = createResolver(neighbours.catalog, ids);
  const attempts = createAttempts();
  const order = createOrder(neighbours, queue, resolve, attempts);
  const context: OutboxContext = {
    ...neighbours,
    ids,
    queue,
    resolve,
    order,
    attempts,
    lineages,
  };
  const replayer = createReplayer(context);
  const intake = createIntake(context, replayer);

  function saveCredentials(): Promise<void> {
    queue.changed();
    return queue.commit(() => ({
      put: withoutCsrfTokens(context),
      spentLineages: lineages.spent(queue.writes.values()),
    }));
  }

  async function tryCredentials(): Promise<void> {
    await queue.load();
    if (!queue.writes.size) return;
    await saveCredentials();
    await reviveRefused(context);
    await replayer.replay('credentials');
  }

  async function sendAll(): Promise<void> {
    await replayer.replay('flush');
    if (queue.writes.size)
      throw larderError(
        'outbox-not-empty',
        `${queue.writes.size} queued write(s) have not reached the server, so Larder stays until they have. See larder.outbox.list({ everyone: true }), or call larder.uninstall({ discard: true }).`,
      );
  }

  return {
    ...replayer,
    pending: createPendingWrites(context),
    size: () => queue.writes.size,
    counts: () => counts(context),
    countUnapplied: createUnapplied(context),
    mayHoldIds: () => ids.mayExist,
    hasMoved: (user, url) => !!lineages.moveIn(user, url),
    take: intake.take,
    withRealIds: (inner, queues) => withRealIds(context, replayer, inner, queues),
    list: (everyone) => list(context, everyone),
    retry: (id, body) => retry(context, id, body),
    discard: (id) => discard(context, id),
    stage: (writes) => stage(context, writes),
    commit: (writes) => commitTransaction(context, intake, writes),
    saveCredentials,
    tryCredentials,
    afterLeaving: () =>
      saveCredentials().then(() => [...queue.writes.values()].map(({ user }) => user)),
    sendAll,
    abandon: () => queue.writes.clear(),
  };
}
