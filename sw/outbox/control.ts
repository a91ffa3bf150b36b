/** What the page can see of the outbox, and do to it. */
import { larderError } from '../../src/core/errors.js';
import { utf8 } from '../../src/core/hashes.js';
import { field, isRow, parseJson, type Row } from '../../src/core/json.js';
import type { OutboxEntry, Status } from '../../src/core/protocol.js';
import { valueAt } from '../../src/core/shapes.js';
import type { Write } from '../storage/stored-write.js';
import { afterUndoing } from './rebase/after-commit.js';
import { successorOf } from './queue/authors.js';
import type { OutboxContext } from './send/context.js';
import { announceUpdate, entryOf } from './queue/entries.js';
import { noSuchWrite } from './errors.js';
import { withBody, withFields } from './queue/files.js';
import { credentialsMark } from './send/outcomes.js';
import { changeText } from './queue/resolution.js';

export type Counts = Pick<Status, 'pending' | 'held' | 'failed' | 'others'>;

export async function list(context: OutboxContext, everyone: boolean): Promise<OutboxEntry[]> {
  await context.queue.load();
  const listed = [...context.order.standings()].filter(
    ([, { reason }]) => everyone || reason !== 'signed-out',
  );
  const shown = (write: Write) => (write.fileIsJson ? withBody(context.tables, write) : write);
  return Promise.all(
    listed.map(async ([write, standing]) => entryOf(context, await shown(write), standing)),
  );
}

export function counts({ order, attempts }: OutboxContext): Counts {
  const counts = { pending: 0, held: 0, failed: 0, others: 0 };
  for (const [{ id }, { state, reason }] of order.standings())
    if (!attempts.first.has(id)) counts[reason === 'signed-out' ? 'others' : state]++;
  return counts;
}

async function find({ queue }: OutboxContext, id: string): Promise<Write> {
  await queue.load();
  const write = queue.writes.get(id);
  if (!write) throw noSuchWrite(id);
  return write;
}

/** The same write with another body, made on top of the server's record if that is known. */
async function rewritten(
  { ids, resolve, records }: OutboxContext,
  write: Write,
  text: string,
): Promise<Partial<Write>> {
  const resolved = resolve(write);
  const { place, change, statement } = resolved;
  const body = parseJson(text);
  const headers = new Headers(write.headers);
  if (!/json/i.test(headers.get('content-type') ?? ''))
    headers.set('content-type', 'application/json');
  const fields = {
    conflict: undefined,
    heavy: write.heavy,
    body: utf8(text),
    headers: [...headers],
    mentions: await ids.load(`${write.url} ${text}`),
  };
  const before = (field(parseJson(write.conflict), 'theirs') as Row | undefined) ?? change?.before;
  if (statement && body !== undefined)
    return { ...fields, change: changeText(resolved, { row: body as Row, before }) };
  if (!place || !change?.row || !isRow(body)) return { ...fields, change: undefined };
  const sent = valueAt(
    body,
    records().backendOf(place.resource).pathInBody(body, place.resource),
  ) as Row;
  const row = records().withKey(sent, change.id, place.resource);
  return { ...fields, change: changeText(resolved, { row, before }) };
}

export async function retry(context: OutboxContext, id: string, body?: string): Promise<void> {
  const { queue, order } = context;
  const write = await find(context, id);
  const { reason } = write.standing;
  const user = order.presenceFor(write) ? write.user : successorOf(context, write);
  if (body !== undefined && order.standings().get(write)?.state === 'pending')
    throw larderError(
      'bad-argument',
      `The write "${id}" is on its way. Only a held or failed write can take another body.`,
    );
  // A server may remember its refusal under the old key.
  const renews = body !== undefined || reason === 'refused';
  const fields: Partial<Write> = {
    ...(body !== undefined &&
      (await rewritten(context, await withFields(context.tables, write), body))),
    user,
    standing: { state: 'pending' },
    tries: 0,
    passable: undefined,
    lostAlone: write.lostAlone && reason !== 'unsure' && !renews,
    backoffUntil: 0,
    retryAfter: 0,
    round: (write.round ?? 0) + +renews,
    chosen: write.chosen || reason === 'conflict' || reason === 'deleted',
    unsure: write.unsure && reason !== 'unsure' && !renews,
  };
  await queue.amend(write, fields, true);
  if (order.presenceFor(write)) announceUpdate(context, write);
}

export async function discard(context: OutboxContext, id: string): Promise<void> {
  const write = await find(context, id);
  const { writes, commit } = context.queue;
  await commit(() => {
    const current = writes.get(id);
    return current ? { remove: [current], put: afterUndoing(context, current), strict: true } : {};
  });
  if (context.order.presenceFor(write)) announceUpdate(context, write);
}

/** Gives one more try to the writes that were refused with credentials that have since changed. */
export async function reviveRefused(context: OutboxContext): Promise<void> {
  for (const write of context.queue.writes.values()) {
    const known =
      write.standing.state === 'failed' && write.refusedToken && context.order.presenceFor(write);
    if (known && credentialsMark(context, write) !== write.refusedToken)
      await retry(context, write.id);
  }
}
