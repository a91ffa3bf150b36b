import { giveUp, ifSure } from '../../../model/doubt.js';
import { field, isRow, type Row } from '../../../core/json.js';
import { once } from '../../../core/once.js';
import { idFieldOf } from '../../../core/shapes.js';
import { columnsOf, type SortedSample, type SortTerm } from '../database/columns.js';
import { passing } from '../database/conditions.js';
import { ordered, textOf } from '../database/ordering.js';
import { placingOf } from '../database/placing.js';
import type { Dialect } from '../dialect.js';
import type { ListReply, Plan, SeenList } from '../plan.js';
import { checkQuery, wholeNumber } from '../query-string.js';
import { branch, items, leaf, treeOf, type Node } from './brackets.js';
import { conversionOf } from './conversion.js';
import { conditionOf, fieldName, fieldsIn, takeControls, whereIn } from './filters.js';
import { isPaged, limitFor } from './limit.js';

const termsIn = (node: Node | undefined): SortTerm[] =>
  [...(node ? branch(node) : [])].map(([name, direction]) => ({
    name: fieldName(name),
    isDescending: /^-?1$/.test(leaf(direction)) ? direction === '-1' : giveUp(),
  }));

const samplesIn = (seen: readonly SeenList[]): SortedSample[] =>
  seen.flatMap(({ params, rows }) => {
    const terms = ifSure(() => termsIn(treeOf(params).get('$sort')));
    return terms?.length === 1 ? { ...terms[0]!, rows } : [];
  });

/** A reply with only some fields adds nothing to the collection, so one that is newer must speak for itself. */
function hasNewerReply(url: URL, seen: readonly SeenList[]): boolean {
  const textOf = (params: Iterable<[string, string]>) => `${[...params].map(String).sort()}`;
  const own = seen.findLast(({ params }) => textOf(params) === textOf(url.searchParams));
  const isOfAllRows = ({ params }: SeenList) =>
    params.every(([name]) => /^\$(sort|limit|skip)\b/.test(name));
  return !!own && !seen.some((list) => list.time > own.time && isOfAllRows(list));
}

function picked(row: Row, names: string[], id: string | undefined): Row {
  const kept = [...new Set([...names, idFieldOf(row, id)])];
  return Object.fromEntries(
    kept.map((name) => [name, Object.hasOwn(row, name) ? row[name]! : giveUp()]),
  );
}

export function planFeathers(dialect: Dialect, url: URL, seen: readonly SeenList[]): Plan {
  checkQuery(dialect, url.search);
  const tree = treeOf(url.searchParams);
  const [sort, $limit, $skip, $select] = takeControls(tree);
  const [asked, start = 0] = [$limit, $skip].map((node) =>
    node === undefined ? node : wholeNumber(leaf(node)),
  );
  const terms = termsIn(sort);
  const selected = $select === undefined ? undefined : items($select).map(leaf);
  if (selected && hasNewerReply(url, seen)) giveUp();
  const converts = conversionOf(dialect, seen);
  let unconverted: string | undefined;
  const condition = conditionOf(dialect, tree, (name) => {
    if (!converts(name) && !dialect.compare) unconverted = name;
    return converts(name);
  });
  const hasEnvelope = isPaged(dialect, seen);
  const limit = hasEnvelope ? limitFor(dialect, asked, seen) : (asked ?? Infinity);
  const window = start || limit < Infinity ? { start, end: start + limit } : undefined;

  const samples = once(() => samplesIn(seen));
  const columnsIn = (rows: readonly Row[]) => columnsOf(rows, dialect, {}, samples());
  const { fields: sortable, stable = dialect.database === 'memory' } = dialect.sort ?? {};

  function select(all: readonly Row[], natural: boolean): readonly Row[] {
    if (sortable && terms.some(({ name }) => !sortable.includes(name))) giveUp();
    const columns = columnsIn(all);
    const isStable = natural && (!terms.length || stable);
    const { rows, checkTies } = ordered(passing(all, condition, columns), terms, columns, isStable);
    checkTies(window?.start, window?.end);
    return rows;
  }

  function render(page: readonly Row[], total: number, sample?: ListReply): ListReply {
    const data = page.map((row) => (selected ? picked(row, selected, dialect.id) : row));
    if (!hasEnvelope) return { body: data, headers: {} };
    // A hook may have added fields, which cannot be rebuilt.
    if (isRow(sample?.body) && `${Object.keys(sample.body).sort()}` !== 'data,limit,skip,total')
      giveUp();
    return { body: { total, limit, skip: start, data }, headers: {} };
  }

  function total({ body }: ListReply): number | undefined {
    if (!Array.isArray(body)) return Number(field(body, 'total') ?? giveUp());
    return window ? undefined : body.length;
  }

  return {
    where: whereIn(tree),
    order: textOf(terms),
    window,
    filter: (rows) => passing(rows, condition, columnsIn(rows)),
    select,
    placing: placingOf(
      { filtered: fieldsIn(dialect, tree), condition, terms, isStable: stable },
      columnsIn,
      seen,
    ),
    advice: () =>
      unconverted &&
      `No reply has shown that the service gives a query's text the type of "${unconverted}". If it has a query schema or an SQL adapter, write dialect: { extends: 'feathers', compare: 'typed' }.`,
    render,
    total,
  };
}
