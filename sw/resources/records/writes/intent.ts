/** What a write means for its record, before the server has spoken. */
import type { Edit, PendingChange } from '../../../../src/backends/rest/changes.js';
import type { CollectionState } from '../../../../src/backends/rest/collection-state.js';
import { mayBeKey } from '../../../../src/backends/rest/segments.js';
import { formRecord, formTexts } from '../../../../src/core/records/form-fields.js';
import { meantMethod, typeOf } from '../../../../src/core/http/messages.js';
import { withJsonPatch } from '../../../../src/core/records/json-patch.js';
import {
  field,
  isRow,
  parseJson,
  sameJson,
  type Json,
  type Row,
} from '../../../../src/core/json.js';
import { isPlaceholder } from '../../../../src/core/replay/new-key.js';
import { idFieldOf, idOf, valueAt } from '../../../../src/core/records/shapes.js';
import { likeliest } from '../../../../src/model/fact.js';
import { userOf } from '../../../repositories/query.js';
import type { Query } from '../../../repositories/repository.js';
import { declaredAction, isRecordWrite, type ResourceMatch } from '../../catalog.js';
import type { Resource } from '../../resource.js';
import { declaredEffect } from './actions.js';
import { defaultsFor, stampsFor } from './filled.js';
import type { ServerFactStore } from '../server-facts.js';
import { embeddedCopy, namesOf } from '../reads/links.js';
import type { RecordParts } from '../parts.js';
import { storedRecord, type StoredRecord } from './stored-record.js';

export interface Intent {
  /** A create's `id` is empty unless the app or the resource's defaults chose one. */
  change: Edit;
  /** The body does not hold the change's fields, as an action's or a JSON Patch's does not. */
  isEffect?: boolean;
  /** The record as a read would have given it. */
  current?: Row;
  /** When the server last gave that. */
  seenAt?: number;
  /** The envelope that the app put around the record. */
  path: string | null;
  known: CollectionState;
}

/** A write's body: JSON, or the texts of a form. `undefined` if it is neither. */
type Sent = Json | Map<string, string[]> | undefined;

/** Where the record is in a write's body. Rails wraps it even though its replies are bare. */
export function pathInBody(
  serverFacts: ServerFactStore,
  body: Row,
  resource: Resource,
): string | null {
  const { request } = resource.format.envelope;
  if (request !== undefined) return isRow(valueAt(body, request)) ? request : null;
  const { itemFields = [], listFields = [], idField } = serverFacts.of(resource);
  const fields = [...itemFields, ...listFields];
  const known = likeliest(serverFacts.itemEnvelope(resource));
  const names = Object.keys(body);
  const isField = (name: string) => fields.includes(name);

  /** An envelope holds the records' fields. While none is known, it must stand alone. */
  function wraps(name: string): boolean {
    const inner = Object.keys(body[name] as Row);
    if (!fields.length) return names.length === 1;
    const isBesideFields = names.some(
      (other) => other !== name && other !== idField && isField(other),
    );
    return (
      !isBesideFields &&
      (isField(name) ? inner.length > 0 && inner.every(isField) : inner.some(isField))
    );
  }

  if (known && isRow(valueAt(body, known)) && (!isField(known) || wraps(known))) return known;
  const usual = [...namesOf(resource), ...(known === undefined ? ['data'] : [])];
  return usual.find((name) => isRow(field(body, name)) && wraps(name)) ?? null;
}

const idTypeOf = (serverFacts: ServerFactStore, resource: Resource) =>
  serverFacts.of(resource).idType ?? resource.config.idType ?? resource.format.dialect?.idType;

/** The record with this key, given the type that the server's keys have. */
export function withKey(
  serverFacts: ServerFactStore,
  row: Row,
  id: string,
  resource: Resource,
): Row {
  const name = resource.format.id ?? serverFacts.of(resource).idField ?? idFieldOf(row);
  const idType = idTypeOf(serverFacts, resource);
  const isText = idType ? idType === 'string' : !/id$/i.test(name) || name === '_id';
  const key: Json = isText || !/^(0|[1-9]\d*)$/.test(id) ? id : parseJson(id)!;
  return idOf(row, name) === undefined ? { ...row, [name]: key } : row;
}

async function sentIn(
  { platform }: RecordParts,
  request: Request,
  body: ArrayBuffer | undefined,
): Promise<Sent> {
  if (!/form/i.test(typeOf(request))) return body?.byteLength ? parseJson(body) : {};
  const form = await new Response(body, { headers: request.headers })
    .formData()
    .catch(platform.tolerate('write-unshown'));
  return (
    form &&
    formTexts([...form].filter((entry): entry is [string, string] => typeof entry[1] === 'string'))
  );
}

/** The record's fields in a body, and the envelope around them. */
function fieldsIn(
  { serverFacts }: RecordParts,
  sent: Sent,
  { resource }: ResourceMatch,
  { known, before }: Pick<StoredRecord, 'known' | 'before'>,
): { row?: Row; path: string | null } {
  if (sent instanceof Map)
    return {
      row: formRecord(sent, [before ?? {}, ...(known.lists.at(-1)?.rows ?? [])]),
      path: null,
    };
  const path = isRow(sent) ? pathInBody(serverFacts, sent, resource) : null;
  return { row: isRow(sent) ? (valueAt(sent, path) as Row) : undefined, path };
}

async function createIntent(
  parts: RecordParts,
  query: Query,
  place: ResourceMatch,
  sent: Sent,
  staged: PendingChange[],
): Promise<Intent | undefined> {
  const known = await parts.collections.of(place, userOf(query)).know(query.request.headers);
  const { row, path } = fieldsIn(parts, sent, place, { known });
  if (!row) return undefined;
  const keyField = idFieldOf(row, place.resource.format.id);
  const { [keyField]: key, ...filled } = await defaultsFor(parts, query, place, row);
  const change: Edit = { kind: 'create', id: idOf(row, keyField) ?? '', row };
  if (Object.keys(filled).length) change.filled = filled;
  // The server will not give a key that is taken, so such a record waits under a temporary one.
  const id = key === undefined ? '' : (idOf({ key }, 'key') ?? '');
  const isTaken = async () =>
    (await storedRecord(parts, userOf(query), query.request.headers, { ...place, id }, staged))
      .before;
  if (!isPlaceholder(id) && !(await isTaken()))
    Object.assign(change, { id, row: { ...row, [keyField]: key } });
  return { path, known, change };
}

/** A JSON Patch, as the fields that it changes. Any other body only marks its record as changing. */
function effectOfBody(sent: Sent, { id, before }: StoredRecord): Edit {
  const after = before && Array.isArray(sent) ? withJsonPatch(before, sent) : undefined;
  if (after && Object.keys(before!).some((name) => !(name in after)))
    return { kind: 'replace', id, row: after, before };
  const news = Object.entries(after ?? {}).filter(
    ([name, value]) => !sameJson(before![name], value),
  );
  return { kind: 'patch', id, row: Object.fromEntries(news), before };
}

export const putErases = (
  serverFacts: ServerFactStore,
  resource: Resource,
  name: string,
): boolean =>
  likeliest(serverFacts.putDrops(resource)) && !serverFacts.of(resource).putKeeps?.includes(name);

function putEdit(
  { serverFacts }: RecordParts,
  { resource }: ResourceMatch,
  row: Row,
  before?: Row,
): Pick<Edit, 'kind' | 'filled'> {
  if (before && !likeliest(serverFacts.putDrops(resource))) return { kind: 'patch' };
  const kept = Object.entries(before ?? {}).filter(
    ([name]) => !putErases(serverFacts, resource, name) && !(name in row),
  );
  return { kind: 'replace', filled: Object.fromEntries(kept) };
}

async function editIntent(
  parts: RecordParts,
  query: Query,
  place: ResourceMatch,
  sent: Sent,
  stored: StoredRecord,
): Promise<Intent | undefined> {
  const { request } = query;
  const { id, before, current, known, expected } = stored;
  const { row, path } = fieldsIn(parts, sent, place, stored);
  if (!before && !mayBeKey(id, row, known, idTypeOf(parts.serverFacts, place.resource)))
    return undefined;
  const base = { id, before, ...(expected.length && { expected }) };
  if (request.method === 'DELETE') return { path, known, change: { kind: 'delete', ...base } };
  if (!row) return { path, known, current, isEffect: true, change: effectOfBody(sent, stored) };
  const { kind, filled: kept } =
    request.method === 'PUT'
      ? putEdit(parts, place, row, before)
      : ({ kind: 'patch', filled: {} } as const);
  const filled = { ...kept, ...(await stampsFor(parts, query, place, row)) };
  const deep = /merge-patch/i.test(typeOf(request)) || undefined;
  return {
    path,
    known,
    current,
    change: { kind, ...base, row, deep, ...(Object.keys(filled).length && { filled }) },
  };
}

async function actionIntent(
  parts: RecordParts,
  query: Query,
  place: ResourceMatch,
  sent: Sent,
  stored: StoredRecord,
): Promise<Intent | undefined> {
  const { known, id } = stored;
  const current =
    stored.current ?? stored.before ?? (await embeddedCopy(parts, place, userOf(query)))?.row;
  const { row = {} } = fieldsIn(parts, sent, place, stored);
  const change = await declaredEffect(parts, query, { ...place, id }, row, current);
  return change && { change, isEffect: true, current, path: null, known };
}

export async function intentOf(
  parts: RecordParts,
  query: Query,
  place: ResourceMatch,
  body: ArrayBuffer | undefined,
  staged: PendingChange[] = [],
): Promise<Intent | undefined> {
  const { request, url } = query;
  if (meantMethod(request) !== request.method) return undefined;
  const isAction = declaredAction(request.method, place) !== undefined;
  if (!isAction && !isRecordWrite(request.method, place)) return undefined;
  const sent = request.method === 'DELETE' && !isAction ? {} : await sentIn(parts, request, body);
  if (place.id === undefined) return createIntent(parts, query, place, sent, staged);
  const own = isAction ? undefined : new URL(url.pathname, url);
  const stored = await storedRecord(parts, userOf(query), request.headers, place, staged, own);
  const intent = await (isAction ? actionIntent : editIntent)(parts, query, place, sent, stored);
  return intent && { ...intent, seenAt: stored.seenAt };
}
