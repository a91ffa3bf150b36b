/** Writes that are not a plain create, edit or delete: what each is declared to do, and what its reply shows. */
import type { ConfirmedChange, Edit } from '../../../../src/backends/rest/changes.js';
import { inShapeOf } from '../../../../src/backends/rest/relations.js';
import { envelopeSaysNo, mayMeanNo } from '../../../../src/core/records/acknowledgements.js';
import {
  field,
  isRow,
  parseJson,
  plainJson,
  type Json,
  type Row,
} from '../../../../src/core/json.js';
import { findRecord, idOf } from '../../../../src/core/records/shapes.js';
import { observed, type Fact } from '../../../../src/model/fact.js';
import type { Answer, Query } from '../../../repositories/repository.js';
import type { User } from '../../../storage/user.js';
import { declaredAction, type ResourceMatch } from '../../catalog.js';
import { fieldsFrom, writeContext } from './filled.js';
import type { RecordParts } from '../parts.js';
import { storedRecord } from './stored-record.js';

/** `undefined` if the action is a function of a record that is not stored, or fails. The function gets `given`. */
export async function declaredEffect(
  parts: RecordParts,
  query: Query,
  place: ResourceMatch,
  body: Row,
  before: Row | undefined,
  given = before && (plainJson(before) as Row),
): Promise<Edit | undefined> {
  const { method } = query.request;
  const action = declaredAction(method, place);
  const option = `resources.${place.resource.name}.actions["${method} ${place.action}"]`;
  if (typeof action === 'function' && !before) return undefined;
  const row = await fieldsFrom(parts, option, () =>
    typeof action === 'function' ? action(given!, writeContext(parts, query, place, body)) : action,
  );
  if (row === undefined) return undefined;
  return row
    ? { kind: 'patch', id: place.id!, row, before }
    : { kind: 'delete', id: place.id!, before };
}

/** A comment may have its post's id by chance. Only the record itself has each of its fields, and is not new. */
function isTheRecord(
  before: Row,
  row: Row,
  status: number,
  { resource, action }: ResourceMatch,
): Fact<boolean> {
  const hasEveryField = Object.keys(before).every((name) => name in row);
  const texts = Object.keys(before).filter((name) => typeof before[name] === 'string');
  // Some servers answer every POST with 201.
  if (hasEveryField && (status !== 201 || texts.every((name) => before[name] === row[name])))
    return observed(true);
  const advice = `The reply to "${action ?? 'a write'}" of a record of "${resource.name}" is not that record whole, so stored reads are only marked stale. Say what it changes in resources.${resource.name}.actions.`;
  return { guess: false, advice };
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
  place: ResourceMatch,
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
    const usual = parts.serverFacts.of(resource).item;
    const isInOtherEnvelope = !!path && !!usual && path !== usual;
    if (!before || isInOtherEnvelope) return undefined;
    const fact = isTheRecord(before, row, answer.response.status, place);
    if ('guess' in fact) return void parts.platform.hint(`action ${fact.advice}`, fact.advice);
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
  place: ResourceMatch,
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
