/** What the page can see of the outbox, and do to it. */
import { valueOf } from '../../src/core/clock.js';
import { larderError } from '../../src/core/errors.js';
import { field, parseJson, printJson, type Row } from '../../src/core/json.js';
import type {
  Choices,
  Conflict,
  OutboxEntry,
  Status,
  WriteReason,
} from '../../src/core/worker-messages.js';
import { at, leavesOf } from '../../src/core/replay/leaves.js';
import type { Write } from '../storage/formats/stored-write.js';
import type { OutboxContext } from './context.js';
import { noSuchWrite } from './errors.js';
import { anothersWrite, authorToday, mayHaveOldRules, successorOf } from './queue/authors.js';
import { announceUpdate, entryOf } from './queue/entries.js';
import { withBody, withFields, withFiles } from './queue/files.js';
import { after, type WriteEvent } from './queue/transitions.js';
import { afterUndoing } from './rebase/after-commit.js';
import { withText, yielding } from './rebase/rewriting.js';
import { hasOtherPageToken } from './send/csrf.js';
import { credentialsMark } from './send/outcomes.js';

export type Counts = Pick<Status, 'pending' | 'held' | 'failed' | 'others'>;

export async function list(
  context: OutboxContext,
  everyone: boolean,
  tab: string,
): Promise<OutboxEntry[]> {
  await context.queue.load();
  const listed = [...context.order.standings(tab)].filter(
    ([, { reason }]) => everyone || reason !== 'signed-out',
  );
  const shown = (write: Write) => (write.fileIsJson ? withBody(context.tables, write) : write);
  return Promise.all(
    listed.map(async ([write, standing]) => entryOf(context, await shown(write), standing)),
  );
}

export function counts({ order, attempts }: OutboxContext, tab?: string): Counts {
  const counts = { pending: 0, held: 0, failed: 0, others: 0 };
  for (const [{ id }, { state, reason }] of order.standings(tab))
    if (!attempts.first.has(id)) counts[reason === 'signed-out' ? 'others' : state]++;
  return counts;
}

/** Rejects if the write is that of another tab's user. */
export async function checkAccess(context: OutboxContext, id: string, tab: string): Promise<void> {
  const write = await find(context, id);
  if (context.order.presenceFor(write) && !context.tabs.maySee(tab, write.user))
    throw anothersWrite(id);
}

async function find({ queue }: OutboxContext, id: string): Promise<Write> {
  await queue.load();
  const write = queue.writes.get(id);
  if (!write) throw noSuchWrite(id);
  return write;
}

async function resume(context: OutboxContext, write: Write, events: WriteEvent[]): Promise<void> {
  const { queue, order } = context;
  const user = order.presenceFor(write) ? write.user : successorOf(context, write);
  await queue.apply(
    write,
    [{ type: 'retried' }, { type: 'rewritten', fields: { user } }, ...events],
    true,
  );
  if (order.presenceFor(write)) announceUpdate(context, write);
}

export async function retry(context: OutboxContext, id: string, body?: string): Promise<void> {
  const write = await find(context, id);
  if (body === undefined) return resume(context, write, []);
  if (context.order.standings().get(write)?.state === 'pending')
    throw larderError(
      'bad-argument',
      `The write "${id}" is on its way. Only a held or failed write can take another body.`,
    );
  const full = await withFields(context.tables, write);
  const theirs = field(parseJson(write.rebase.conflict), 'theirs') as Row | undefined;
  const fields = await withText(
    context,
    full,
    body,
    theirs ?? context.resolve(full).change?.before,
  );
  return resume(context, write, [
    { type: 'rewritten', fields: { ...fields, shows: undefined } },
    { type: 'noted', notes: { conflict: undefined, superseded: undefined } },
    { type: 'not-applied' },
    { type: 'renewed' },
  ]);
}

/** Another user's write is not the app's to decide on. */
async function findHeld(context: OutboxContext, id: string, reason: WriteReason): Promise<Write> {
  const write = await find(context, id);
  const { state, reason: given = state } = context.order.standings().get(write)!;
  if (given === reason) return write;
  throw larderError(
    'bad-argument',
    `The write "${id}" is not held with the reason "${reason}". It is ${state}: ${given}.`,
  );
}

/** The fields of a conflict in which their value stays. */
function yieldedIn({ fields }: Conflict, choices: Choices): string[] {
  if (typeof choices === 'string') return choices === 'theirs' ? fields : [];
  const unknown = Object.keys(choices).find((name) => !fields.includes(name));
  const open = fields.find((name) => !Object.hasOwn(choices, name));
  if (unknown === undefined && open === undefined)
    return fields.filter((name) => choices[name] === 'theirs');
  const problem =
    open === undefined ? `"${unknown}" is not in conflict` : `"${open}" has no choice`;
  throw larderError(
    'bad-argument',
    `resolve: ${problem}. Give "mine" or "theirs" for each of: ${fields.join(', ')}.`,
  );
}

/** A field's own name may have a dot in it. */
const pathIn = (rows: Row[], dotted: string): string[] =>
  rows.flatMap((row) => leavesOf(row)).find(({ path }) => path.join('.') === dotted)?.path ??
  dotted.split('.');

export async function resolve(context: OutboxContext, id: string, choices: Choices): Promise<void> {
  const write = await findHeld(context, id, 'conflict');
  const conflict = parseJson(write.rebase.conflict) as Row & Conflict<Row>;
  const kept = yieldedIn(conflict, choices)
    .map((name) => pathIn([conflict.mine, conflict.theirs], name))
    .map((path) => ({ path, value: at(conflict.theirs, path) }));
  // The stored reads still have the values from before theirs.
  await context.invalidation.around(
    context.resolve(write).url,
    context.sessions.ownerOf(write.user),
  );
  if (!kept.length) return choices === 'theirs' ? discard(context, id) : resume(context, write, []);
  const fields =
    write.method === 'DELETE'
      ? 'spent'
      : await yielding(context, await withFiles(context.tables, write), kept);
  if (fields === 'spent') return discard(context, id);
  return resume(context, write, [{ type: 'rewritten', fields }, { type: 'renewed' }]);
}

/** The write leaves unsent, once its record has been looked for. A batch arrives as a whole. */
export async function markArrived(
  context: OutboxContext,
  id: string,
  serverId?: string | number,
): Promise<void> {
  const { queue, batch } = context;
  const write = await findHeld(context, id, 'unsure');
  const isWithIt = (other: Write) =>
    other === write || (!!batch && !!write.transaction && other.transaction === write.transaction);
  const { temporaryId } = write;
  await queue.commit(() => ({
    put: [...queue.writes.values()]
      .filter(isWithIt)
      .map((one) => after(one, { type: 'retried' }, { type: 'taken-unread' })),
    ids: temporaryId && serverId !== undefined ? [[`${temporaryId}`, printJson(serverId)]] : [],
    strict: true,
  }));
}

export async function discard(context: OutboxContext, id: string): Promise<void> {
  const write = await find(context, id);
  const { writes, commit } = context.queue;
  context.attempts.flights.get(id)?.abort();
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
      write.state.is === 'failed' && write.tries.refusedToken && context.order.presenceFor(write);
    if (!known) continue;
    const hasChanged = credentialsMark(context, write) !== write.tries.refusedToken;
    if (hasChanged || hasOtherPageToken(context, write)) await retry(context, write.id);
  }
}

/** Gives the present users the writes that they made under another `user` option. */
export async function adoptUnderNewRules(context: OutboxContext): Promise<void> {
  const { queue } = context;
  const found = new Map<string, Partial<Write>>();
  for (const write of [...queue.writes.values()].filter((one) => mayHaveOldRules(context, one))) {
    const fields = await valueOf(authorToday(context, write));
    if (fields) found.set(write.id, fields);
  }
  if (!found.size) return;
  await queue.commit(() => ({
    put: [...queue.writes.values()]
      .filter(({ id }) => found.has(id))
      .map((write) => after(write, { type: 'rewritten', fields: found.get(write.id)! })),
  }));
}
