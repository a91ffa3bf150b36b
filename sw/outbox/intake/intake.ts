/** Puts writes on disk, and answers with the server's reply or with one of its own. */
import { within } from '../../../src/core/clock.js';
import { milliseconds } from '../../../src/core/config/duration.js';
import { larderError } from '../../../src/core/errors.js';
import { temporaryIds } from '../../../src/core/records/temporary-ids.js';
import { needsProof } from '../../../src/core/users/bearer.js';
import { note, stagingOf, turnOf } from '../../repositories/query.js';
import type { Answer, Query, Repository } from '../../repositories/repository.js';
import { DEADLINE_MS } from '../../repositories/strategies/strategy.js';
import { directly } from '../../resources/invalidates.js';
import type { RuleOptions } from '../../resources/options.js';
import { idsOf, isStopped, type Write } from '../../storage/formats/stored-write.js';
import { isSameUser } from '../../storage/user.js';
import { isSessionExpired } from '../../users/sessions/expiry.js';
import type { OutboxContext } from '../context.js';
import { hintAtWhoami, writeWithoutSession } from '../queue/authors.js';
import { announce, announceUpdate, entryOf } from '../queue/entries.js';
import { detachFiles } from '../queue/files.js';
import { isTakenByWrite, movedWrite } from '../rebase/moves.js';
import type { Replayer } from '../send/replay.js';
import { hintAtResults } from './call-drafts.js';
import { draft } from './draft.js';
import { queuedReply } from './queued-reply.js';
import { withRealIds } from './with-real-ids.js';
import { bareMessage } from '../../../src/core/hints.js';

/** A write does not wait longer than this for one that arrived before it to reach the disk. */
const TURN_MS = 15_000;

const UNSIGNED =
  'A write with a proof that is good for one request, such as DPoP, is queued only once the page has called larder.signReplays().';

export interface Intake {
  take(query: Query, inner: Repository, options: RuleOptions): Promise<Answer>;
  /** Stores the writes, all or none, after every write before them. */
  enqueue(added: Write[]): Promise<void>;
  /** From now on the app has been told that the write is queued. */
  acknowledge(write: Write): void;
  lastUrl(): string | undefined;
}

export function createIntake(context: OutboxContext, replayer: Replayer): Intake {
  const { platform, settings, sessions, queue, order, attempts } = context;
  const { writes } = queue;
  const newTemporaryId = temporaryIds();
  let lastUrl: string | undefined;
  let hinted: Promise<void> | undefined;

  /** Its record may have been given another key while it was being drafted. */
  function underCurrentKey(write: Write): Write {
    const move = context.aliases.moveIn(write.user, context.resolve(write).url);
    if (!move || isTakenByWrite(context, write.user, move)) return write;
    return movedWrite(context, write, move) ?? write;
  }

  function enqueue(added: Write[]): Promise<void> {
    lastUrl = added.at(-1)?.url;
    const detached = added.map(detachFiles);
    return queue.commit(() => {
      const { maxQueued } = settings.limits;
      if (writes.size + added.length > maxQueued)
        throw larderError(
          'outbox-full',
          `The outbox is full: limits.maxQueued is ${maxQueued}. Go online, discard writes, or raise the limit.`,
        );
      const put = detached.map(({ write }, i) => {
        added[i]!.time = write.time = queue.stamp();
        return underCurrentKey(write);
      });
      const own = added.flatMap(idsOf).map((id): [string, string] => [id, '']);
      // It may name a record by an id that a kill would otherwise leave unknown.
      const ids = [...context.aliases.unsaved(), ...own];
      return { put, ids, files: detached.flatMap(({ files }) => files), strict: true };
    });
  }

  function acknowledge(write: Write): void {
    queue.changed();
    announce(context, write, 'queued', entryOf(context, write));
    announceUpdate(context, write);
    replayer.requestSync();
    hinted ??= hintAtWhoami(context, write.user).catch(platform.tolerate('entry-unread'));
  }

  /** Whether the write would have to wait for one that the app has been told is queued. */
  function hasBacklog(write: Write): boolean {
    const owner = sessions.ownerOf(write.user);
    for (const [other, isBlocked] of order.inOrder()) {
      if (other.id === write.id) return isBlocked;
      const isWaiting = !isStopped(other.state) && !isBlocked && !attempts.first.has(other.id);
      if (isWaiting && isSameUser(sessions.ownerOf(other.user), owner)) return true;
    }
    return false;
  }

  async function store(write: Write, query: Query): Promise<void> {
    try {
      await enqueue([write]);
    } catch (error) {
      attempts.first.get(write.id)?.end();
      const why = bareMessage((error as Error).message);
      platform.hint(
        `not-queued ${why}`,
        `${write.method} ${query.url.pathname} was refused. ${why}`,
      );
      throw error;
    } finally {
      turnOf(query)?.end();
    }
  }

  /** Resolves to the server's reply, if the write may go at once and that comes in time. */
  async function storeAndSend(
    write: Write,
    query: Query,
    options: RuleOptions,
  ): Promise<Answer | undefined> {
    const credentials = [...query.request.headers].filter(([name]) => write.needs.includes(name));
    const isDirect = options.writes === 'queue' && !hasBacklog(write);
    const sent = isDirect ? attempts.awaitFirst(write.id, query, credentials) : undefined;
    const giveUp = () => attempts.first.get(write.id)?.end();
    await store(write, query);
    if (hasBacklog(write)) giveUp();
    const timer = setTimeout(giveUp, milliseconds(options.timeout) ?? DEADLINE_MS);
    // Behind a backlog that is stalled, another try would only cost this write time.
    query.waitUntil(
      replayer.replay(attempts.first.has(write.id) || writes.size === 1 ? 'now' : 'when-due'),
    );
    try {
      return await sent;
    } finally {
      clearTimeout(timer);
    }
  }

  /** For a write that cannot be queued. It goes now or never, and passes no write that waits. */
  async function sendUnqueued(
    write: Write,
    query: Query,
    direct: Repository,
    why: string,
  ): Promise<Answer> {
    const owner = sessions.ownerOf(write.user);
    const isAhead = ({ user, state }: Write) =>
      !isStopped(state) && isSameUser(sessions.ownerOf(user), owner);
    const mustWait = () => [...order.inOrder()].some(([one, isHeld]) => !isHeld && isAhead(one));
    if (mustWait()) await within(replayer.replay('now'), DEADLINE_MS);
    if (mustWait() || context.aliases.isUnsent(write.mentions.join()))
      throw new TypeError(`[larder] ${write.method} ${write.url}: ${why}`);
    turnOf(query)?.end();
    return withRealIds(context, replayer, direct, false).write(query);
  }

  async function take(query: Query, inner: Repository, options: RuleOptions): Promise<Answer> {
    const staging = stagingOf(query);
    await within(turnOf(query)?.ready, TURN_MS);
    if (settings.isRemoving && !staging) {
      // A worker that is removing itself queues only to keep behind what still waits.
      await queue.load();
      if (!writes.size) return inner.write(query);
    }
    if (isSessionExpired(context, query.request)) {
      turnOf(query)?.end();
      return writeWithoutSession(context, query, inner);
    }
    const drafted = await draft(context, query, options, newTemporaryId);
    const direct = () => directly(context, inner, options);
    if (drafted.called && !drafted.called.reply && !staging) {
      turnOf(query)?.end();
      const { whyNotQueued } = drafted.called;
      return withRealIds(context, replayer, direct(), false)
        .write(query)
        .catch((error: unknown) => {
          if (whyNotQueued) platform.hint(`not-queued ${whyNotQueued}`, whyNotQueued);
          throw error;
        });
    }
    if (needsProof(query.request.headers) && !context.proofs.hasSigner()) {
      platform.hint('signer missing', UNSIGNED);
      if (staging) throw larderError('bad-argument', UNSIGNED);
      return sendUnqueued(drafted.write, query, direct(), UNSIGNED);
    }
    const reply = await queuedReply(query, options, drafted);
    if (!reply)
      return sendUnqueued(drafted.write, query, direct(), 'Its reply cannot be told offline.');
    if (staging) {
      staging.writes.push(drafted.write);
      return reply;
    }
    const answer = await storeAndSend(drafted.write, query, options);
    if (answer) return answer;
    acknowledge(drafted.write);
    drafted.draft?.advise?.();
    if (drafted.called && !options.queuedReply) hintAtResults(context, drafted.called);
    note(query, 'queued');
    return reply;
  }

  return { take, enqueue, acknowledge, lastUrl: () => lastUrl };
}
