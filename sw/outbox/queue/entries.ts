/** Queued writes as the page sees them. */
import { isStatement } from '../../../src/backends/statements.js';
import { field, isRow, parseJson, type Row } from '../../../src/core/json.js';
import {
  NAMING_FIELDS,
  type Conflict,
  type Events,
  type OutboxEntry,
} from '../../../src/core/worker-messages.js';
import { timeIn } from '../../../src/core/records/spelling.js';
import type { Write } from '../../storage/formats/stored-write.js';
import type { QueueContext } from './context.js';
import { ownStanding, type Standing } from './order.js';
import type { Resolved } from './resolution.js';

/** Nothing for what is not JSON, or is nested too deeply to be posted to the page. */
const parsed = ({ aliases }: QueueContext, text = ''): unknown =>
  parseJson(text) === undefined ? undefined : JSON.parse(aliases.inJson(text));

const LONGEST_NAME = 200;

/** What its author would call the record: its title, or failing that its first text with a word in it. */
function nameIn(row: Row): string | undefined {
  const fields = { ...row, ...(isRow(row.attributes) && row.attributes) };
  const others = Object.keys(fields).filter((name) => !/(^|_)(id|type)$|Id$/.test(name));
  return [...NAMING_FIELDS, ...others]
    .map((name) => field(fields, name))
    .find(
      (value): value is string =>
        typeof value === 'string' && /\p{L}/u.test(value) && !timeIn(value),
    )
    ?.slice(0, LONGEST_NAME);
}

function recordOf({ change, effects }: Resolved): Pick<OutboxEntry, 'kind' | 'name'> {
  const edit = change ?? (effects?.changes.length === 1 ? effects.changes[0] : undefined);
  if (!edit || isStatement(edit)) return {};
  const kind = edit.kind === 'create' || edit.kind === 'delete' ? edit.kind : 'update';
  return { kind, name: nameIn({ ...edit.before, ...edit.row }) };
}

export function entryOf(
  context: QueueContext,
  write: Write,
  { state, reason }: Standing = ownStanding(write),
): OutboxEntry {
  const { id, method, time, tries, temporaryId, transaction, rebase } = write;
  const resolved = context.resolve(write);
  const { url, effects, place = effects?.place } = resolved;
  const entry = {
    id,
    method,
    url: url.href,
    state,
    reason,
    time: Math.floor(time),
    tries: tries.count,
    resource: place?.resource.name,
    transaction,
  };
  if (reason === 'signed-out') return { ...entry, url: url.origin + url.pathname };
  const body = parsed(context, new TextDecoder().decode(write.body));
  return {
    ...entry,
    ...recordOf(resolved),
    temporaryId,
    body,
    reply: tries.reply,
    conflict: parsed(context, rebase.conflict) as Conflict | undefined,
  };
}

/** Tells the tabs of the write's user, and no others. */
export const announce = <T extends keyof Events>(
  { platform, tabs }: QueueContext,
  { user }: Write,
  type: T,
  detail: Events[T],
  soon?: boolean,
): void => platform.emit(type, detail, { only: tabs.audienceOf(user), soon });

/** Tells the pages that reads of the write's record give something else now. */
export function announceUpdate(context: QueueContext, write: Write): void {
  const { url, effects, place = effects?.place } = context.resolve(write);
  if (place)
    announce(context, write, 'updated', {
      url: url.href,
      resource: place.resource.name,
      reason: 'write',
    });
}
