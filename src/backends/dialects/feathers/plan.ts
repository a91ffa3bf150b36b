import { field, isRow, type Row } from '../../../core/json.js';
import { idFieldOf } from '../../../core/records/shapes.js';
import { Doubt, giveUp, ifSure } from '../../../model/doubt.js';
import type { ValueOrder } from '../../../model/schema.js';
import type { Term } from '../../../model/selection.js';
import { columnsOf, perEvidence, type SortedSample } from '../database/columns.js';
import { filterOf, type Agreed } from '../database/conditions.js';
import { termOf, valueOrders } from '../database/ordering.js';
import type { Dialect } from '../dialect.js';
import { textOf, type Evidence, type ListReply, type QueryPlan, type SeenList } from '../plan.js';
import { checkQuery, wholeNumber } from '../query-string.js';
import { branch, items, leaf, treeOf, type Node, type Tree } from './brackets.js';
import { conversionOf } from './conversion.js';
import { conditionOf, fieldName, fieldsIn, partsOf, takeControls } from './filters.js';
import { isPaged, limitFor } from './limit.js';

const termsIn = (node: Node | undefined): Term[] =>
  [...(node ? branch(node) : [])].map(([name, direction]) =>
    termOf(fieldName(name), /^-?1$/.test(leaf(direction)) ? direction === '-1' : giveUp()),
  );

const samplesIn = (seen: readonly SeenList[]): SortedSample[] =>
  seen.flatMap(({ params, rows }) => {
    const [term] = ifSure(() => termsIn(treeOf(params).get('$sort'))) ?? [];
    return term ? { ...term, rows } : [];
  });

const columnsFor = perEvidence((dialect, evidence) =>
  columnsOf(evidence, dialect, {}, samplesIn(evidence.lists)),
);

const conversionFor = perEvidence((dialect, { lists }) => conversionOf(dialect, lists));

export const orderOf = (dialect: Dialect, terms: Term[], evidence: Evidence): ValueOrder[] =>
  valueOrders(terms, columnsFor(dialect, evidence));

const unconverted = (name: string) =>
  new Doubt(
    'unknown-query',
    `No reply has shown that the service gives a query's text the type of "${name}". If it has a query schema or an SQL adapter, write dialect: { extends: 'feathers', compare: 'typed' }.`,
  );

function testOf(dialect: Dialect, tree: Tree, evidence: Evidence): (row: Row) => Agreed {
  const converts = conversionFor(dialect, evidence);
  let open: string | undefined;
  const test = conditionOf(dialect, tree, (name) => {
    if (!converts(name) && !dialect.compare) open = name;
    return converts(name);
  })(columnsFor(dialect, evidence));
  return (row) => test(row) ?? (open ? giveUp(unconverted(open)) : undefined);
}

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

export function planFeathers(dialect: Dialect, url: URL, seen: readonly SeenList[]): QueryPlan {
  checkQuery(dialect, url.search);
  const tree = treeOf(url.searchParams);
  const [sort, $limit, $skip, $select] = takeControls(tree);
  const [asked, start = 0] = [$limit, $skip].map((node) =>
    node === undefined ? node : wholeNumber(leaf(node)),
  );
  const terms = termsIn(sort);
  const selected = $select === undefined ? undefined : items($select).map(leaf);
  if (selected && hasNewerReply(url, seen)) giveUp();
  // A filter that is not understood gives up here, whatever the rows are.
  const condition = conditionOf(dialect, tree, () => true);
  const hasEnvelope = isPaged(dialect, seen);
  const limit = hasEnvelope ? limitFor(dialect, asked, seen) : (asked ?? Infinity);
  const window = start || limit < Infinity ? { start, end: start + limit } : undefined;

  function render(page: Row[], total: number, sample?: ListReply): ListReply {
    const data = page.map((row) => (selected ? picked(row, selected, dialect.id) : row));
    if (!hasEnvelope) return { body: data, headers: {} };
    // A hook may have added fields, which cannot be rebuilt.
    if (isRow(sample?.body) && `${Object.keys(sample.body).sort()}` !== 'data,limit,skip,total')
      giveUp();
    return { body: { total, limit, skip: start, data }, headers: {} };
  }

  function total({ body }: ListReply): number | undefined {
    const stated = field(body, 'total');
    if (!Array.isArray(body)) return stated == null ? undefined : Number(stated);
    return window ? undefined : body.length;
  }

  return {
    where: partsOf(tree).map(([spelling, part]) =>
      filterOf(spelling, fieldsIn(dialect, part), (evidence) => testOf(dialect, part, evidence)),
    ),
    order: textOf(terms),
    terms,
    window,
    vouch(_, evidence) {
      const { fields: sortable } = dialect.sort ?? {};
      if (sortable && terms.some(({ column }) => !sortable.includes(column))) giveUp();
      // The service refuses a field, or a value, that its schema does not have.
      condition(columnsFor(dialect, evidence));
      orderOf(dialect, terms, evidence);
    },
    render,
    total,
  };
}
