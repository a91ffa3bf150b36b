import { listCopy, planFor, type ListCopy } from '../../../../src/backends/rest/copies.js';
import { wholeCollection } from '../../../../src/backends/rest/derived-list.js';
import type { CollectionState } from '../../../../src/backends/rest/collection-state.js';
import { listView } from '../../../../src/backends/rest/list-view.js';
import { utf8 } from '../../../../src/core/http/hashes.js';
import { printJson, type Row } from '../../../../src/core/json.js';
import { parentOf } from '../../../../src/core/http/patterns.js';
import type { Why } from '../../../../src/core/worker-messages.js';
import { findRows, withValueAt } from '../../../../src/core/records/shapes.js';
import { Doubt, isDoubt } from '../../../../src/model/doubt.js';
import { makeKey } from '../../../storage/entries/key.js';
import type { User } from '../../../storage/user.js';
import { listUrl, type ResourceMatch } from '../../catalog.js';
import { extraListCopy, extraListView, restOf, testOf } from './extra-lists.js';
import { withEmbeddedChanges } from './embedded-changes.js';
import { collectionStateOf } from '../collection-state.js';
import { JSON_TYPE, unreadable, type ReadResult, type ResourceRead } from './outcome.js';
import type { RecordParts } from '../parts.js';
import { othersPresent } from '../writes/viewers.js';

const isExtraList = ({ id, extraList }: ResourceMatch): boolean => id !== undefined || !!extraList;

/** The request's own reply, parsed. It may be newer than what is stored. */
export function ownCopy(
  { serverFacts }: RecordParts,
  { own, known, place }: ResourceRead,
): ListCopy | undefined {
  if (!own) return undefined;
  return (
    known.lists.find(({ key, time }) => key === own.key.text && time === own.time) ??
    (isExtraList(place)
      ? extraListCopy(own, place, serverFacts.of(place.resource))
      : listCopy(own, known.format))
  );
}

/** Whether the collection is beneath a record that waits in the outbox under a key of its own. */
export function isBeneathNewRecord(parts: RecordParts, place: ResourceMatch, user: User): boolean {
  const parent = parts.catalog.locate(parentOf(place.collection));
  return (
    parent?.id !== undefined &&
    [user, ...othersPresent(parts, parent, user)].some((author) =>
      parts.pending
        .changes(author, parent)
        .some(({ kind, id }) => kind === 'create' && id === parent.id),
    )
  );
}

/** Whether the list is of a parent that waits in the outbox, as `?projectId=8…` may be. */
function isOfNewParent(
  parts: RecordParts,
  { url, place, known, user, own }: ResourceRead,
  isUnderstood: boolean,
): boolean {
  const { pending } = parts;
  const namesNewParent = (name: string) =>
    /^(\w*[iI]d|filter\[\w+\])$/.test(name) &&
    url.searchParams.getAll(name).every((value) => /^\d+$/.test(value) && pending.isUnsent(value));
  return (
    pending.isUnsent(place.collection) ||
    (!own && isBeneathNewRecord(parts, place, user)) ||
    (isUnderstood && [...url.searchParams.keys()].some(namesNewParent) && !wholeCollection(known))
  );
}

/**
 * The server's list for a parent that it has never heard of: only the rows that the outbox is about to
 * move there. `undefined` until it is known what an empty list looks like.
 */
function imaginedList(
  { serverFacts }: RecordParts,
  { key, place, pending }: ResourceRead,
): ListCopy | undefined {
  const { format } = place.resource;
  const { empty = format.dialect && !format.dialect.list ? [] : undefined, list = null } =
    serverFacts.of(place.resource);
  if (empty === undefined) return undefined;
  const url = listUrl(place);
  const earliest = new Map([...pending].reverse().map(({ id, before }) => [id, before]));
  const rows = [...earliest.values()].filter((row) => !!row);
  const body = utf8(printJson(withValueAt(empty, list, rows)));
  const headers = Object.entries(JSON_TYPE);
  return listCopy(
    { key: makeKey(key.user, new URL(url)), url, time: Date.now(), headers, body },
    format,
  );
}

function knowingAlso(
  { serverFacts }: RecordParts,
  { place, known }: ResourceRead,
  list: ListCopy | undefined,
): CollectionState {
  if (!list || known.lists.includes(list)) return known;
  const others = known.lists.filter(({ key }) => key !== list.key);
  return collectionStateOf(
    serverFacts,
    place.resource,
    [...others, list],
    known.items,
    known.confirmed,
  );
}

/** Rows as the server gives them to such a list, and the time after which changes may bear on it. */
function basisOf(own: ListCopy | undefined, known: CollectionState): { rows: Row[]; time: number } {
  const { from = [], time = 0 } = wholeCollection(known) ?? {};
  return {
    rows: (own?.rows.length ? own : from[0])?.rows ?? [],
    time: from[0] ? Math.min(time, own?.time ?? time) : (own?.time ?? 0),
  };
}

function hintAtOrder({ platform }: RecordParts, { resource: { name } }: ResourceMatch): void {
  platform.hint(
    `order ${name}`,
    `The order of "${name}" cannot be told from its rows, so after a write its lists go to the network. Set resources.${name}.order, such as to "-createdAt".`,
  );
}

function hintAtDialect(
  { platform }: RecordParts,
  { resource: { name } }: ResourceMatch,
  url: URL,
): void {
  platform.hint(
    `dialect ${name}`,
    `${url.pathname}${url.search} cannot show a queued record, since nothing says which rows it asks for. Describe its parameters in resources.${name}.dialect.`,
  );
}

function hintAtMiss(
  { platform }: RecordParts,
  { url, place }: ResourceRead,
  doubt: Doubt,
  isStored: boolean,
): void {
  const { name } = place.resource;
  const advice =
    doubt.advice ??
    (isStored &&
      place.resource.format.dialect?.reader.isStrict &&
      `Nothing says where a written record belongs in it. Put what the server fills in into resources.${name}.defaults, and declare database, collation, fields and sort.fields in its dialect.`);
  if (advice)
    platform.hint(`dialect ${name} ${advice}`, `${url.pathname}${url.search} is a miss. ${advice}`);
}

/** `stored` is the request's own reply, parsed. */
export async function listOutcome(
  parts: RecordParts,
  question: ResourceRead,
  stored: ListCopy | undefined,
): Promise<ReadResult | Why> {
  const { key, url, place, own } = question;
  const others = isExtraList(place)
    ? []
    : question.known.lists.filter((list) => !list.isExtraList && !list.isTable);
  const seen = stored && !others.includes(stored) ? [...others, stored] : others;
  const plan = planFor(key, restOf(url.href, place.extraList), place.resource.format, seen);
  const imagined =
    !isExtraList(place) && isOfNewParent(parts, question, !!plan)
      ? imaginedList(parts, question)
      : undefined;
  const copy = imagined?.key === key.text ? imagined : stored;
  const known = knowingAlso(parts, question, imagined ?? copy);
  if (own && !copy) return unreadable(own, known, question.pending);
  const pending = parts.pending.withoutDuplicates(question.pending, known);
  const asked = { ...question, known, pending };
  const basis = question.links.length ? basisOf(copy, known) : undefined;
  const embedded = basis ? await withEmbeddedChanges(parts, asked, plan, basis) : asked;
  if (!embedded) return 'incomplete';
  const view = isExtraList(place)
    ? extraListView(embedded, plan, copy)
    : listView(plan, copy, embedded.pending, embedded.known, testOf(question, copy?.time ?? 0));
  if (isDoubt(view)) {
    if (plan) hintAtMiss(parts, question, view, !!copy);
    return plan ? 'incomplete' : 'unknown-query';
  }
  if (view.isOrderUnsure && !known.format.order) hintAtOrder(parts, place);
  const isUndescribed = !plan && !!key.query && !place.extraList;
  if (isUndescribed && pending.some(({ kind }) => kind === 'create'))
    hintAtDialect(parts, place, url);
  return {
    ...view,
    ...(imagined && { derived: true, same: false }),
    status: view.derived ? 200 : own?.status,
    path: findRows(view.body, copy?.path ?? known.format.envelope.list)?.path,
    examples: basis?.rows,
    isFleeting: embedded !== asked,
  };
}
