/** What is kept of a write to one record while it waits, and what the app is told of it. */
import { knownLookAlikes } from '../../../../src/backends/rest/duplicates.js';
import { typeOf } from '../../../../src/core/http/messages.js';
import { isPlaceholder } from '../../../../src/core/replay/new-key.js';
import { idFieldOf, withValueAt } from '../../../../src/core/records/shapes.js';
import { likeliest } from '../../../../src/model/fact.js';
import type { Query } from '../../../repositories/repository.js';
import type { Reply } from '../../../repositories/responses.js';
import type { Draft, DraftContext } from '../../backend.js';
import { itemUrl, type ResourceMatch } from '../../catalog.js';
import { writeReply } from '../../write-reply.js';
import { adviseOn, expectedRecord } from './expected-record.js';
import { intentOf, withKey, type Intent } from './intent.js';
import type { RecordParts } from '../parts.js';

/** Puts the record's key in the intent's row. Returns it, if it is a new temporary one. */
function giveKey(
  { serverFacts }: RecordParts,
  { resource }: ResourceMatch,
  { change, isEffect }: Intent,
  newId: DraftContext['newId'],
): string | number | undefined {
  if (!change.row || isEffect) return undefined;
  const isNew = change.kind === 'create' && isPlaceholder(change.id);
  if (isNew) {
    const { [idFieldOf(change.row, resource.format.id)]: placeholder, ...row } = change.row;
    Object.assign(change, { id: `${newId()}`, row });
  }
  if (change.kind !== 'patch' || !change.before)
    change.row = withKey(serverFacts, change.row, change.id, resource);
  const idField = resource.format.id ?? serverFacts.of(resource).idField ?? idFieldOf(change.row);
  return isNew ? (change.row[idField] as string | number) : undefined;
}

async function replyTo(
  parts: RecordParts,
  query: Query,
  place: ResourceMatch,
  intent: Intent,
): Promise<Reply> {
  const { serverFacts } = parts;
  const { request } = query;
  const { resource } = place;
  const { change, isEffect } = intent;
  if (isEffect && !place.action && !Object.keys(change.row!).length)
    return writeReply(request, 202, {});
  const { deleteReply } = resource.format.dialect ?? {};
  const seen = place.action ? undefined : serverFacts.of(resource).statuses?.[request.method];
  if (change.kind === 'delete' && !place.action) {
    if (deleteReply === 'record') return writeReply(request, 200, change.before ?? {});
    return writeReply(request, seen ?? (deleteReply ? 200 : 204), {});
  }
  const path = likeliest(serverFacts.itemEnvelope(resource));
  const record =
    change.kind === 'delete'
      ? (change.before ?? {})
      : await expectedRecord(parts, query, place, intent);
  const body = withValueAt(null, path === undefined ? intent.path : path, record);
  if (change.kind !== 'create') return writeReply(request, seen ?? 200, body);
  return writeReply(request, seen ?? 201, body, [['location', itemUrl(place, change.id)]]);
}

export async function draftOf(
  parts: RecordParts,
  query: Query,
  place: ResourceMatch,
  body: ArrayBuffer | undefined,
  { staged, newId, uploaded }: DraftContext,
): Promise<Draft | undefined> {
  // A file that is posted bare makes a record with no fields of the app's.
  const isBare = uploaded && place.id === undefined && !/form/i.test(typeOf(query.request));
  const intent = await intentOf(parts, query, place, isBare ? undefined : body, staged);
  if (!intent) return undefined;
  const { change, isEffect, known } = intent;
  if (uploaded && isEffect) change.row &&= { ...change.row, ...uploaded };
  else if (uploaded) change.filled = { ...change.filled, ...uploaded };
  const temporaryId = giveKey(parts, place, intent, newId);
  return {
    edit: change,
    isEffect,
    temporaryIds: temporaryId ? [temporaryId] : [],
    lookAlikes: temporaryId
      ? (likeness) => knownLookAlikes(change.row!, known, likeness)
      : undefined,
    reply: () => replyTo(parts, query, place, intent),
    advise: () => adviseOn(parts, place, intent),
  };
}
