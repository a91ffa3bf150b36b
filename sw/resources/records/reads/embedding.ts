/** Keeps the records that a reply embeds in step with their own resources, and with the keys beside them. */
import { field, isRow, type Json, type Row } from '../../../../src/core/json.js';
import { idOf, valueAt, withValueAt } from '../../../../src/core/records/shapes.js';
import { isScalar } from '../../../../src/core/records/spelling.js';
import { changesTo, isPending, type Change } from '../../../../src/backends/rest/changes.js';
import { itemCopy } from '../../../../src/backends/rest/copies.js';
import { recordState } from '../../../../src/backends/rest/item-view.js';
import {
  copiesIn,
  dueAt,
  hasKey,
  inShapeOf,
  withLinkedChanges,
} from '../../../../src/backends/rest/relations.js';
import { makeKey } from '../../../storage/entries/key.js';
import { itemUrl } from '../../catalog.js';
import { readingOf } from '../collection-state.js';
import type { ReadResult, PlacedLink, ResourceRead } from './outcome.js';
import type { RecordParts } from '../parts.js';
import { stateWithPending } from '../state-with-pending.js';

export type Surroundings = Pick<
  ResourceRead,
  'place' | 'user' | 'headers' | 'known' | 'pending' | 'links'
>;

/** The record with this key, as its own resource knows it. */
async function ownRecord(
  parts: RecordParts,
  { user, headers }: Surroundings,
  { place, idField }: PlacedLink,
  key: Json,
): Promise<Row | undefined> {
  if (!place) return undefined;
  const { cache, format } = place.resource;
  const { known, pending } = await stateWithPending(parts, user, place, headers);
  const url = new URL(itemUrl(place, `${key as string}`));
  const entry = await cache.store.get(makeKey(parts.collections.of(place, user).user, url).text);
  const own = entry && entry.status < 300 ? itemCopy(readingOf(entry), format) : undefined;
  const stateOf = (id: string) => recordState(id, own, pending, known, true).row;
  const byOtherKey = () =>
    known.lists.flatMap(({ rows }) => rows).findLast((row) => hasKey(row, key, idField));
  return stateOf(`${key as string}`) ?? stateOf(idOf(byOtherKey() ?? {}, idField) ?? '');
}

/** The record with this key, as another row of this collection embeds it. */
function copyInRows({ known }: Surroundings, link: PlacedLink, key: Json): Row | undefined {
  for (const { rows, time } of [...known.lists].reverse()) {
    for (const row of rows) {
      const copy = copiesIn(field(row, link.field)).find((one) => hasKey(one, key, link.idField));
      if (copy) return withLinkedChanges({ [link.field]: copy }, [link], time)[link.field] as Row;
    }
  }
  return undefined;
}

/** Finds each record once. One with fewer fields than `shape` is the last resort. */
function finder(parts: RecordParts, around: Surroundings, link: PlacedLink) {
  const found = new Map<Json, Promise<Row | undefined>>();
  async function find(key: Json, shape: Row | undefined): Promise<Row | undefined> {
    const own = await ownRecord(parts, around, link, key);
    const isWhole = own && Object.keys(shape ?? {}).every((name) => name in own);
    const record = isWhole ? own : { ...copyInRows(around, link, key), ...own };
    if (!Object.keys(record).length) return undefined;
    return shape ? inShapeOf(shape, record) : record;
  }
  return (key: Json, shape: Row | undefined) => {
    if (!found.has(key)) found.set(key, find(key, shape));
    return found.get(key)!;
  };
}

/** What replies like `examples` hold in the link's field. A null there shows no shape, so other replies are asked. */
function traitsOf({ known }: Surroundings, { field: name, key }: PlacedLink, examples: Row[]) {
  const copyIn = (rows: Row[]) => copiesIn(rows.find((row) => copiesIn(row[name])[0])?.[name])[0];
  const omitsNull = !!key && examples.some((row) => row[key] === null && row[name] === undefined);
  const example = copyIn(examples);
  if (example || !key || !examples.some((row) => row[name] === null))
    return { example, embeds: !!example, omitsNull };
  const stored = [...known.items.map(({ row }) => row), ...known.lists.flatMap(({ rows }) => rows)];
  const embeds = !stored.some((row) => row[name] === null && isScalar(row[key]));
  return { example: embeds ? copyIn(stored) : undefined, embeds, omitsNull };
}

export interface Embedded {
  rows: Row[];
  /** A field whose record is not stored. It has been left out. */
  lacking?: string;
}

/** Gives the rows that writes have changed the records that their keys name. `examples` are rows as the server gave them. */
export async function withDueRecords(
  parts: RecordParts,
  around: Surroundings,
  given: Row[],
  examples: Row[],
  isChanged: (row: Row) => boolean,
): Promise<Embedded> {
  const result: Embedded = { rows: [...given] };
  for (const link of around.links) {
    const find = finder(parts, around, link);
    const { example, embeds, omitsNull } = traitsOf(around, link, examples);
    for (const [i, row] of result.rows.entries()) {
      const due = isChanged(row) ? dueAt(row, link, embeds) : undefined;
      if (due === undefined || (due === null && omitsNull && !row[link.field])) continue;
      const shape = example ?? copiesIn(row[link.field])[0];
      const records = await Promise.all(
        [due].flat().map(async (one) => (isScalar(one) ? find(one, shape) : one)),
      );
      const { [link.field]: old, ...others } = row;
      const isFound = !records.includes(undefined);
      if (!isFound) result.lacking = link.field;
      const value = (Array.isArray(due) ? records : records[0]) as Json;
      result.rows[i] = isFound ? { ...row, [link.field]: value } : others;
    }
  }
  return result;
}

export function hintAtRelation(
  { platform }: RecordParts,
  { place }: Surroundings,
  lacking: string,
): void {
  const { name } = place.resource;
  platform.hint(
    `relation ${name} ${lacking}`,
    `A write gave a record of "${name}" another ${lacking}, which is not stored, so reads that embed it need the network. Name its resource in resources.${name}.relations, and prime that.`,
  );
}

/** `undefined` if a row would contradict its own key. */
export async function withRelations(
  parts: RecordParts,
  question: ResourceRead,
  finding: ReadResult,
): Promise<ReadResult | undefined> {
  const { known, pending, links } = question;
  const held = finding.path === undefined ? undefined : valueAt(finding.body, finding.path);
  const given = copiesIn(held);
  if (!links.length || !given.length) return finding;

  const shown = new Set<Change>();
  const linked = given.map((row) => withLinkedChanges(row, links, finding.time, shown));
  const isChanged = (row: Row) =>
    [known.confirmed, pending].some(
      (changes) => changesTo(idOf(row, known.format.id)!, changes, known.format.id).length,
    );
  const { rows, lacking } = finding.same
    ? { rows: linked, lacking: undefined }
    : await withDueRecords(parts, question, linked, finding.examples ?? [], isChanged);
  if (lacking) return void hintAtRelation(parts, question, lacking);
  if (!shown.size && rows.every((row, i) => row === given[i])) return finding;

  const changes = [...shown];
  return {
    ...finding,
    body: withValueAt(finding.body, finding.path!, isRow(held) ? rows[0]! : rows),
    same: false,
    pending:
      finding.pending +
      changes.filter((change) => isPending(change) && !change.onlyHidesRow).length,
    stale:
      finding.stale ||
      changes.some((change) => !isPending(change) && (change.inexact || change.kind === 'delete')),
    isFleeting: finding.isFleeting || rows.some((row, i) => row !== linked[i]),
  };
}
