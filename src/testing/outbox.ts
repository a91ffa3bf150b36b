import { larderError } from '../core/errors.js';
import type { OutboxEntry } from '../core/worker-messages.js';
import { converse, type Page, type Patience } from './page.js';

/** A flush ends a backoff, so more frequent ones would use up a write's tries on a passing fault. */
const FLUSH_EVERY_MS = 1000;
const MAX_LISTED = 20;
const MAX_REPLY_LENGTH = 200;

function lineFor({ method, url, name, state, reason, conflict, reply }: OutboxEntry): string {
  const parts = [
    `${method} ${url}`,
    name && ` (${JSON.stringify(name)})`,
    ` is ${state}`,
    reason && `: ${reason}`,
    conflict?.fields.length && ` in ${conflict.fields.join(', ')}`,
    reply &&
      `. The server said ${reply.status} ${reply.body.replace(/\s+/g, ' ').slice(0, MAX_REPLY_LENGTH)}`,
  ];
  return parts.filter(Boolean).join('');
}

function listOf(writes: OutboxEntry[]): string {
  const lines = writes.slice(0, MAX_LISTED).map(lineFor);
  if (writes.length > MAX_LISTED) lines.push(`and ${writes.length - MAX_LISTED} more`);
  return lines.map((line) => `\n  ${line}`).join('');
}

/** After a reload, a write's user is away until the app's first request shows who is there. */
const mayStillGo = ({ state, reason }: OutboxEntry) =>
  state === 'pending' || reason === 'signed-out';

/** The current user's writes, oldest first, as `larder.outbox.list()` gives them. */
export async function readOutbox(page: Page, options?: Patience): Promise<OutboxEntry[]> {
  return converse('readOutbox', page, options).ask('list', false);
}

/** Resolves once the server has taken every user's writes. Rejects as soon as only held or failed ones are left. */
export async function waitForSync(page: Page, options?: Patience): Promise<void> {
  const worker = converse('waitForSync', page, options);
  let flushedAt = -Infinity;
  for (;;) {
    if (performance.now() - flushedAt > FLUSH_EVERY_MS) {
      await worker.tell('flush');
      flushedAt = performance.now();
    }
    const writes = await worker.ask('list', true);
    if (!writes.length) return;
    if (!writes.some(mayStillGo))
      throw larderError(
        'outbox-not-empty',
        `waitForSync: these writes will not be sent until somebody decides on them:${listOf(writes)}`,
      );
    await worker.pause(`These writes have not reached the server:${listOf(writes)}`);
  }
}
