/** The outbox's root. */
import { larderError } from '../../src/core/errors.js';
import type { Calls, Choices, OutboxEntry, StagedWrite } from '../../src/core/worker-messages.js';
import type { Answer, Query, Repository } from '../repositories/repository.js';
import type { RuleOptions } from '../resources/options.js';
import type { PendingWrites } from '../resources/pending-writes.js';
import type { WaitingCalls } from '../resources/protocols/route-protocol.js';
import { parseUser, type User } from '../storage/user.js';
import type { OutboxContext } from './context.js';
import {
  adoptUnderNewRules,
  checkAccess,
  counts,
  discard,
  list,
  markArrived,
  resolve,
  retry,
  reviveRefused,
  type Counts,
} from './control.js';
import { exportWrites } from './export.js';
import { createIntake } from './intake/intake.js';
import { commitTransaction, stage } from './intake/transaction.js';
import { withRealIds } from './intake/with-real-ids.js';
import type { OutboxNeighbours } from './parts.js';
import { createPendingWrites } from './pending.js';
import { createQueueContext } from './queue/context.js';
import { withoutCsrfTokens } from './send/csrf.js';
import { createReplayer, type Replayer } from './send/replay.js';
import { createUnapplied, type CountUnapplied } from './unapplied.js';
import { createFileAt, type FileAt } from './uploaded-files.js';
import { createWaitingCalls } from './waiting-calls.js';

export interface Outbox extends Replayer {
  pending: PendingWrites;
  /** These two know nothing until `pending.load` has resolved. */
  size(): number;
  counts(tab?: string): Counts;
  /** That of the write which was queued last. */
  lastUrl(): string | undefined;
  countUnapplied: CountUnapplied;
  fileAt: FileAt;
  waitingCalls: WaitingCalls['at'];
  /** False only when it is known that no temporary id has ever been given out. */
  mayHoldIds(): boolean;
  /** Whether the URL has a key that the server has since changed. */
  hasMoved(user: User, url: URL): boolean;
  /** Puts the write on disk, and answers with the server's reply or with one of its own. */
  take(query: Query, inner: Repository, options: RuleOptions): Promise<Answer>;
  /** Lets the page keep using a temporary id, or an old key, after the server has given another. */
  withRealIds(inner: Repository, queues: boolean): Repository;
  list(everyone: boolean, tab: string): Promise<OutboxEntry[]>;
  /** Rejects if the write is that of another tab's user. */
  checkAccess(id: string, tab: string): Promise<void>;
  retry(id: string, body?: string): Promise<void>;
  resolve(id: string, choices: Choices): Promise<void>;
  markArrived(id: string, serverId?: string | number): Promise<void>;
  discard(id: string): Promise<void>;
  export(tab: string): Promise<string>;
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
  const context: OutboxContext = { ...neighbours, ...createQueueContext(neighbours) };
  const { queue, aliases, recordAliases } = context;
  const replayer = createReplayer(context);
  context.tabs.onChange.listen(queue.changed);
  const intake = createIntake(context, replayer);

  function saveCredentials(): Promise<void> {
    queue.changed();
    return queue.commit(() => ({
      put: withoutCsrfTokens(context),
      spentRecordAliases: recordAliases.spent(queue.writes.values()),
    }));
  }

  async function tryCredentials(): Promise<void> {
    await queue.load();
    if (!queue.writes.size) return;
    await adoptUnderNewRules(context);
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
    lastUrl: intake.lastUrl,
    size: () => queue.writes.size,
    counts: (tab) => counts(context, tab),
    countUnapplied: createUnapplied(context),
    fileAt: createFileAt(context),
    waitingCalls: createWaitingCalls(context),
    mayHoldIds: () => aliases.mayExist,
    hasMoved: (user, url) => !!aliases.moveIn(user, url),
    take: intake.take,
    withRealIds: (inner, queues) => withRealIds(context, replayer, inner, queues),
    list: (everyone, tab) => list(context, everyone, tab),
    checkAccess: (id, tab) => checkAccess(context, id, tab),
    retry: (id, body) => retry(context, id, body),
    resolve: (id, choices) => resolve(context, id, choices),
    markArrived: (id, serverId) => markArrived(context, id, serverId),
    export: (tab) => exportWrites(context, tab),
    discard: (id) => discard(context, id),
    stage: (writes) => stage(context, writes),
    commit: (writes) => commitTransaction(context, intake, writes),
    saveCredentials,
    tryCredentials,
    afterLeaving: () =>
      saveCredentials().then(() =>
        [...queue.writes.values()].flatMap(({ user, author }) =>
          author ? [user, parseUser(author.user)] : user,
        ),
      ),
    sendAll,
    abandon: queue.abandon,
  };
}
