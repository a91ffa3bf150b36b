/** Queued writes as the page sees them. */
import { parseJson } from '../../../src/core/json.js';
import type { Conflict, OutboxEntry } from '../../../src/core/protocol.js';
import type { Standing, Write } from '../../storage/stored-write.js';
import type { OutboxContext } from '../send/context.js';

/** Nothing for what is not JSON, or is nested too deeply to be posted to the page. */
const parsed = ({ ids }: OutboxContext, text = ''): unknown =>
  parseJson(text) === undefined ? undefined : JSON.parse(ids.inJson(text));

export function entryOf(
  context: OutboxContext,
  write: Write,
  { state, reason }: Standing = write.standing,
): OutboxEntry {
  const { id, method, time, tries, temporaryId, transaction, reply } = write;
  const { url, effects, place = effects?.place } = context.resolve(write);
  const entry = {
    id,
    method,
    url: url.href,
    state,
    reason,
    time: Math.floor(time),
    tries,
    resource: place?.resource.name,
    transaction,
  };
  if (reason === 'signed-out') return { ...entry, url: url.origin + url.pathname };
  const body = parsed(context, new TextDecoder().decode(write.body));
  return {
    ...entry,
    temporaryId,
    body,
    reply,
    conflict: parsed(context, write.conflict) as Conflict | undefined,
  };
}

/** Tells the pages that reads of the write's record give something else now. */
export function announceUpdate({ platform, resolve }: OutboxContext, write: Write): void {
  const { url, effects, place = effects?.place } = resolve(write);
  if (place)
    platform.emit('updated', { url: url.href, resource: place.resource.name, reason: 'write' });
}
