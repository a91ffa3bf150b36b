/** Writes that are not a plain create, edit or delete: what each is declared to do, and what its reply shows. */
import { field, isRow, parseJson, plainJson, type Json, type Row } from '../../../src/core/json.js';
import { envelopeSaysNo, mayMeanNo } from '../../../src/core/acknowledgements.js';
import { findRecord, idFieldOf, idOf } from '../../../src/core/shapes.js';
import type { ConfirmedChange, Edit } from '../../../src/backends/rest/changes.js';
import { inShapeOf } from '../../../src/backends/rest/relations.js';
import type { Answer, Query } from '../../repositories/repository.js';
import type { User } from '../../storage/user.js';
import { declaredAction, type Place } from '../catalog.js';
import { writeContext, resultOf } from './filled.js';
import type { RecordParts } from './parts.js';
import { storedRecord } from './stored-record.js';

/** `undefined` if the action is a function of a record that is not stored, or fails. */
export async function declaredEffect(
  parts: RecordParts,
  query: Query,
  place: Place,
  body: Row,
  before: Row | undefined,
): Promise<Edit | undefined> {
  const { method } = query.request;
  const action = declaredAction(method, place);
  const option = `resources.${place.resource.name}.actions["${method} ${place.action}"]`;
  if (typeof action === 'function' && !before) return undefined;
  const row = await resultOf(parts, option, () =>
    typeof action === 'function'
      ? action(plainJson(before!) as Row, writeContext(parts, query, place, body))
      : action,
  );
  if (row === undefined) return undefined;
  return row
    ? { kind: 'patch', id: place.id!, row, before }
    : { kind: 'delete', id: place.id!, before };
}

/** A comment may have its post's id by chance. A record keeps most of its fields, and some of its text. */
function isVersionOf(before: Row, row: Row, keyField: string, status: number): boolean {
  const names = Object.keys(before).filter((name) => name !== keyField);
  const shared = names.filter((name) => name in row);
  const texts = shared.filter((name) => typeof before[name] === 'string');
  const rewritten = texts.filter((name) => before[name] !== row[name]).length;
  const isPartOfIt = shared.length > 0 && shared.length === Object.keys(row).length - 1;
  if (!isPartOfIt && shared.length < (names.length * 2) / 3) return false;
  const isLikely = shared.length === names.length && status !== 201;
  return !rewritten || rewritten < (isLikely ? texts.length : texts.length / 2);
}

/** A write that the server has taken, and what was expected of it. */
export interface TakenAction {
  user: User;
  headers: Headers;
  effect?: Edit;
  answer: Answer;
  body: ArrayBuffer | undefined;
}

/** The change that a record in the reply shows. */
async function shownByReply(
  parts: RecordParts,
  place: Place,
  { user, headers, effect, answer }: TakenAction,
  reply: Json | undefined,
): Promise<Edit | undefined> {
  const { resource } = place;
  const found = findRecord(reply, resource.format.id, resource.format.envelope.item);
  const id = found && idOf(found.row, resource.format.id);
  // Beneath a record, a reply with another key is something else. `/posts/latest` may be any post.
  if (!id || (id !== place.id && (effect || place.action !== undefined))) return undefined;
  const { row, path } = found;
  if (envelopeSaysNo(reply, path)) return undefined;
  const before =
    effect?.before ?? (await storedRecord(parts, user, headers, { ...place, id })).before;
  if (!effect) {
    const usual = parts.habits.of(resource).item;
    const isInOtherEnvelope = !!path && !!usual && path !== usual;
    if (
      !before ||
      isInOtherEnvelope ||
      !isVersionOf(before, row, idFieldOf(row, resource.format.id), answer.response.status)
    )
      return undefined;
  }
  const isWhole = !!before && Object.keys(before).every((name) => name in row);
  return {
    kind: isWhole ? 'replace' : 'patch',
    id,
    row: { ...(!isWhole && effect?.row), ...row },
    before,
  };
}

/** `undefined` when neither the configuration nor the reply says what has changed. */
export async function changeByAction(
  parts: RecordParts,
  place: Place,
  taken: TakenAction,
): Promise<ConfirmedChange | undefined> {
  const { effect, answer, body } = taken;
  const { ok, status } = answer.response;
  if (place.id === undefined || !ok || status === 202 || answer.storable === false)
    return undefined;
  const reply = parseJson(body);
  const shown =
    effect?.kind === 'delete' ? undefined : await shownByReply(parts, place, taken, reply);
  const confirmed = { state: 'confirmed', time: parts.platform.stamp() } as const;
  if (shown) return { ...shown, ...confirmed };
  if (!effect || (effect.row && !Object.keys(effect.row).length)) return undefined;
  const { row, before } = effect;
  if (mayMeanNo(reply, { ...before, ...row })) return undefined;
  // A reply such as `{ likes: 7 }` is the server's word on those fields.
  const stated = row && isRow(reply) ? inShapeOf(row, reply) : {};
  const isExact = Object.keys(row ?? {}).every((name) => field(stated, name) !== undefined);
  return { ...effect, ...confirmed, row: row && { ...row, ...stated }, inexact: !isExact };
}
