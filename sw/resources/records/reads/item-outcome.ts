import { isPending } from '../../../../src/backends/rest/changes.js';
import { isPlain, itemCopy, type ItemCopy } from '../../../../src/backends/rest/copies.js';
import { rowsAreRecords } from '../../../../src/backends/rest/faithful.js';
import { recordState, type RecordState } from '../../../../src/backends/rest/item-view.js';
import type { Why } from '../../../../src/core/worker-messages.js';
import { idOf, withValueAt } from '../../../../src/core/records/shapes.js';
import { likeliest, observed } from '../../../../src/model/fact.js';
import { embeddedCopy } from './links.js';
import { JSON_TYPE, unreadable, type ReadResult, type ResourceRead } from './outcome.js';
import type { RecordParts } from '../parts.js';

const notFound = (pending: number): ReadResult => ({
  status: 404,
  body: {},
  headers: JSON_TYPE,
  time: Date.now(),
  pending,
  derived: true,
});

/** The record in the item's envelope. */
function enveloped(
  { serverFacts, platform }: RecordParts,
  { place, known }: ResourceRead,
  copy: ItemCopy | undefined,
  state: RecordState,
): ReadResult | Why {
  const { row, seenIn, time, stale, pending, same } = state;
  const envelope = copy ? observed(copy.path) : serverFacts.itemEnvelope(place.resource);
  // A record that only a write has shown is given as the reply to that write was.
  if ('guess' in envelope && seenIn) {
    platform.hint(`envelope ${envelope.advice}`, envelope.advice);
    return 'miss';
  }
  const path = likeliest(envelope);
  const derived = !same && (!copy || seenIn !== copy);
  const type = (seenIn ?? known.lists[0])?.headers['content-type'];
  const madeHeaders = type ? { 'content-type': type } : JSON_TYPE;
  const body = withValueAt(copy?.body, path ?? null, row!);
  const headers = copy && !derived ? copy.headers : madeHeaders;
  const listed = known.lists.findLast(({ plain, plan }) => plain || plan);
  const examples = copy ? [copy.row] : (seenIn && 'rows' in seenIn ? seenIn : listed)?.rows;
  const view = { body, headers, key: seenIn?.key, time, stale, pending, same, derived };
  return { ...view, path: path ?? null, examples };
}

export function itemOutcome(parts: RecordParts, question: ResourceRead): ReadResult | Why {
  const { key, place, own, pending, known } = question;
  const copy = own && itemCopy(own, known.format);
  // The URL may be an alias, as `/users/me` is.
  const id = copy ? idOf(copy.row, known.format.id)! : place.id!;
  const state = recordState(id, copy, pending, known);
  const { row, seenIn, last } = state;
  if (last?.kind === 'delete' && isPending(last)) return notFound(state.pending);
  if (own && !copy) {
    const isGoneSince = last && !row && (isPending(last) || last.time > own.time);
    return isGoneSince ? 'miss' : unreadable(own, known, pending);
  }
  if (!own && !isPlain(key)) return 'unknown-query';
  if (row) return enveloped(parts, question, copy, state);
  const list = !seenIn && !last && known.lists.findLast((one) => one.find(id));
  if (!list) return 'miss';
  const rows = rowsAreRecords(list, known, place.resource.name);
  if ('guess' in rows) parts.platform.hint(`thin-rows ${rows.advice}`, rows.advice);
  return 'thin-rows';
}

/** A record that is stored only inside others, if that copy has every field that items have been seen to have. */
export async function embeddedItem(
  parts: RecordParts,
  { key, place, user, own, known, pending }: ResourceRead,
): Promise<ReadResult | undefined> {
  const { id, resource } = place;
  const { itemFields, confirmed, format } = known;
  const envelope = parts.serverFacts.itemEnvelope(resource);
  if (id === undefined || own || !isPlain(key) || !itemFields.length || 'guess' in envelope)
    return undefined;
  const mayBeGone =
    known.lists.some(({ partial, plain }) => plain && !partial) ||
    confirmed.some((change) => !change.row && (change.id === id || change.id === key.text));
  const copy = mayBeGone ? undefined : await embeddedCopy(parts, place, user);
  if (!copy || idOf(copy.row, format.id) !== id || !itemFields.every((name) => name in copy.row))
    return undefined;
  const row = Object.fromEntries(itemFields.map((name) => [name, copy.row[name]!]));
  return {
    body: withValueAt(null, envelope.value ?? null, row),
    headers: JSON_TYPE,
    time: copy.time,
    // Whoever embeds a record may show it otherwise than it shows itself.
    stale: true,
    pending: pending.filter((change) => change.id === id).length,
    derived: true,
    isFleeting: true,
  };
}
