/** Embeds related records in the changes themselves, for a list that picks or sorts its rows by them. */
import type { QueryPlan } from '../../../../src/backends/dialects/plan.js';
import { isPending, shownAfter, type Change } from '../../../../src/backends/rest/changes.js';
import { dueAt } from '../../../../src/backends/rest/relations.js';
import { plainJson, type Row } from '../../../../src/core/json.js';
import { orDoubt, orGiveUp } from '../../../../src/model/doubt.js';
import { ANY, columnsIn } from '../../../../src/model/filter.js';
import { hintAtRelation, withDueRecords } from './embedding.js';
import { collectionStateOf } from '../collection-state.js';
import type { ResourceRead } from './outcome.js';
import type { RecordParts } from '../parts.js';

const rowAfter = (change: Change, before = change.before): Row =>
  shownAfter(before ?? {}, change) ?? {};

/** Whether the list sorts by this field, or looks at it to tell if it holds the row. */
function dependsOnField(
  { place }: ResourceRead,
  plan: QueryPlan | undefined,
  name: string,
  row: Row,
): boolean {
  const order = plan?.order || place.resource.format.order;
  if (order?.split(/[^\w$]/).includes(name)) return true;
  if (columnsIn(plan?.where ?? []).some((column) => column === name || column === ANY)) return true;
  // Only running a function of the configuration's shows which fields it reads.
  let isRead = false;
  const given = plainJson(row) as Row;
  const watched = {
    ...given,
    get [name]() {
      isRead = true;
      return given[name] ?? null;
    },
  };
  orDoubt(() => orGiveUp(() => place.extraList?.holds?.(watched, place.params)));
  return isRead;
}

/**
 * The very same question if the list turns on no embedded record that is out of date, and `undefined` if
 * on one that is not stored. `basis` is the stored rows that the list is made from.
 */
export async function withEmbeddedChanges(
  parts: RecordParts,
  question: ResourceRead,
  plan: QueryPlan | undefined,
  basis: { rows: Row[]; time: number },
): Promise<ResourceRead | undefined> {
  const { place, known, pending, links } = question;
  const changes = [...known.confirmed, ...pending].filter(
    (change) => isPending(change) || change.time > basis.time,
  );
  const matters = (row: Row) =>
    links.some(
      (link) =>
        dueAt(row, link, true) !== undefined && dependsOnField(question, plan, link.field, row),
    );
  if (!changes.some((change) => matters(rowAfter(change)))) return question;

  const embed = async (rows: Row[]) =>
    (await withDueRecords(parts, question, rows, basis.rows, () => true)).rows;
  const befores = await embed(changes.map(({ before = {} }) => before));
  const afters = changes.map((change, i) => rowAfter(change, befores[i]));
  const embedded = new Map<Change, Pick<Change, 'before' | 'filled'>>();
  for (const [i, row] of (await embed(afters)).entries()) {
    const change = changes[i]!;
    const filled = { ...change.filled };
    for (const link of links) {
      const value = row[link.field];
      const isLacking = value === undefined && dueAt(afters[i]!, link, true) != null;
      if (isLacking && dependsOnField(question, plan, link.field, row))
        return void hintAtRelation(parts, question, link.field);
      if (value !== undefined && value !== afters[i]![link.field]) filled[link.field] = value;
    }
    embedded.set(change, { before: change.before && befores[i], filled });
  }

  const renewed = <C extends Change>(all: C[]) =>
    all.map((change) => ({ ...change, ...embedded.get(change) }));
  const { lists, items, confirmed } = known;
  return {
    ...question,
    pending: renewed(pending),
    known: changes.every(isPending)
      ? known
      : collectionStateOf(parts.serverFacts, place.resource, lists, items, renewed(confirmed)),
  };
}
