/** Lays writes over one page of a connection. Pages that meet are joined, so a page keeps its size. */
import type { Json } from '../../core/json.js';
import type { Field } from '../../core/protocols/graphql/operation.js';
import { possibleIds } from '../../core/records/temporary-ids.js';
import { giveUp, INCOMPLETE } from '../../model/doubt.js';
import { Item, type Origin, type Value, type Version } from './graph.js';
import {
  mayBeElsewhere,
  stepsFor,
  type Ledger,
  type List,
  type ListLocation,
  type Step,
} from './lists.js';
import type { Move, Overlay } from './overlay.js';
import {
  BACKWARDS,
  FORWARDS,
  isRecord,
  leafOf,
  pagesBeside,
  runAfter,
  runOf,
  windowOf,
  type ListEntry,
  type Run,
  type Window,
} from './pages.js';

function copyOf(
  item: Value | undefined,
  origin: Origin,
  values: Record<string, Value | undefined>,
): Item {
  const model = item instanceof Item ? item : new Item();
  const copy = Object.assign(new Item(undefined, model.type), { conditions: model.conditions });
  for (const [cell, versions] of model.cells) copy.cells.set(cell, versions);
  for (const [cell, value] of Object.entries(values))
    if (value === undefined) copy.cells.delete(cell);
    else copy.cells.set(cell, [{ value, origin }]);
  return copy;
}

/** A row's cursor is the server's to give. Until then it has its record's key, which for a new one is as good as its temporary id. */
const madeUpCursor = ({ record, change }: Move): Version[] => [
  { value: record.key!, origin: change, isMadeUp: !possibleIds(record.key!).length },
];

function edgeFor(overlay: Overlay, page: Item, move: Move, sibling?: Item): Item {
  const type = move.edge?.type ?? sibling?.type ?? overlay.graph.edgeTypes.get(page.type ?? '');
  const edge = copyOf(move.edge, move.change, { node: move.record, __typename: type });
  if (!edge.cells.has('cursor')) edge.cells.set('cursor', madeUpCursor(move));
  return Object.assign(edge, { type, conditions: sibling?.conditions, isSettled: true });
}

/** The page that has these rows, with all else as `page` has it. */
function pageOf(
  overlay: Overlay,
  page: Item,
  origin: Origin,
  { direction }: Window,
  run: Run,
  total?: Json,
): Item {
  const { entries, hasMore } = run;
  const inOrder = direction === BACKWARDS ? entries.toReversed() : entries;
  const sibling = (page.newest('edges') as Value[] | null | undefined)?.find(
    (edge) => edge instanceof Item,
  );
  const edges = inOrder.map(({ edge, move }) =>
    move ? edgeFor(overlay, page, move, sibling) : edge,
  );
  const info = copyOf(page.newest('pageInfo'), origin, { [direction.hasMore]: hasMore });
  for (const [cell, entry] of [
    [direction.near, entries[0]],
    [direction.far, entries.at(-1)],
  ] as const) {
    if (entry?.move) info.cells.set(cell, madeUpCursor(entry.move));
    else if (entry && entry.cursor === undefined) info.cells.delete(cell);
    else info.cells.set(cell, [{ value: entry?.cursor ?? null, origin }]);
  }
  const made = copyOf(page, origin, {
    edges: edges.every((edge) => !!edge) ? edges : undefined,
    nodes: inOrder.map(({ node }) => node),
    pageInfo: Object.assign(info, { isSettled: true }),
    totalCount: total,
  });
  return Object.assign(made, { isSettled: true });
}

/** What the stored pages together show of a list. */
interface Membership {
  nodes: Set<Value>;
  /** It has no others. */
  isWhole: boolean;
}

/** What the steps make of a run. The record of one that is `uncounted` may be in the list, on no stored page; one that is `unplaced` may belong in the run. */
function played(
  { creators }: Overlay,
  steps: Step[],
  list: List & Membership,
  window: Window,
  { entries, hasMore }: Run,
) {
  const rows = [...entries];
  const isWhole = list.isWhole || (window.from === undefined && hasMore === false);
  /** Whether a record is in the list, for those of which that is known. */
  const members = new Map(
    [...list.nodes, ...rows.map(({ node }) => node)].map((node) => [node, true]),
  );
  const [moved, counted, uncounted, unplaced]: [Step[], Step[], Step[], Step[]] = [[], [], [], []];
  let growth = 0;
  for (const step of steps) {
    const { record, change } = step;
    const { write } = change;
    const sent =
      write.state === 'confirmed' ? write.sent : write.mayHaveArrived ? write.time : Infinity;
    const isNew = (creators.get(record)?.rank ?? 0) > list.rank && list.rank < sent;
    const was = members.get(record) ?? (isWhole || isNew ? false : undefined);
    const enters = step.kind === 'enters';
    if (was === enters || (was === undefined && !mayBeElsewhere(step, list))) continue;
    (was === undefined ? uncounted : counted).push(step);
    if (was !== undefined) growth += enters ? 1 : -1;
    if (was === undefined && enters) unplaced.push(step);
    else members.set(record, enters);
    const at = rows.findIndex(({ node }) => node === record);
    if (!enters && at >= 0) moved.push(step);
    if (!enters && at >= 0) rows.splice(at, 1);
    if (!enters || was === undefined) continue;
    const isHead = step.at === window.direction.head;
    if (!isHead && hasMore === undefined) unplaced.push(step);
    if (isHead ? window.from !== undefined : hasMore !== false) continue;
    rows.splice(isHead ? 0 : rows.length, 0, { node: record, move: step });
    moved.push(step);
  }
  return { rows, growth, moved, counted, uncounted, unplaced };
}

export interface PageRead {
  place: ListLocation;
  field: Field;
  /** The fields of the connection that the read selects. */
  selected: Field[];
  entered: Map<Item, Move>;
  /** Hears of each further reply that the page rests on. */
  use(origin: Origin): void;
}

/** A page that was never asked for, and starts where a write has made the one before it end. */
export function pageBetween(
  overlay: Overlay,
  { place, field: asked }: Pick<PageRead, 'place' | 'field'>,
): Version | undefined {
  const window = windowOf(asked.input);
  if (window.from === undefined || window.isOdd || !overlay.resizers.length) return undefined;
  const found = runAfter(place, asked, window, window.from);
  if (!found) return undefined;
  const { run, page, origin } = found;
  const value = pageOf(overlay, page, origin, window, run, leafOf(page, 'totalCount'));
  // Whether rows come before it is the server's to say.
  const info = value.newest('pageInfo') as Item;
  info.cells.delete((window.direction === FORWARDS ? BACKWARDS : FORWARDS).hasMore);
  return { value, origin };
}

/** The run with as many of the pages that follow it as it takes to be enough. */
function extended(
  read: PageRead,
  window: Window,
  start: Run,
  isAsOld: (origin: Origin) => boolean,
  isEnough: (run: Run) => boolean,
): Run {
  let run = start;
  while (run.hasMore !== false && !isEnough(run)) {
    const { entries } = run;
    const cursor = entries.at(-1)?.cursor;
    const next = cursor == null ? undefined : runAfter(read.place, read.field, window, cursor);
    const isKnown = ({ node }: ListEntry) => entries.some((entry) => entry.node === node);
    if (!next || !isAsOld(next.origin) || next.run.entries.some(isKnown)) break;
    read.use(next.origin);
    run = { entries: [...entries, ...next.run.entries], hasMore: next.run.hasMore };
  }
  return run;
}

/** A page that has more after it ends with a row of the server's, since the app would send that row's cursor. */
function lengthOf(rows: ListEntry[], size: number): number {
  const last = rows.findIndex(({ move }, i) => i >= size - 1 && !move);
  return last < 0 ? rows.length : last + 1;
}

export function pageAfterWrites(ledger: Ledger, read: PageRead, page: Item, origin: Origin): Item {
  const { place, field: asked, selected, entered } = read;
  const { overlay, show, doubt } = ledger;
  const window = windowOf(asked.input);
  const stored = runOf(page, window);
  const rows = stored?.entries.map(({ node }) => node) ?? [];
  const own = { place, field: asked, filters: window.filters, rank: origin.rank, rows };
  const steps = stepsFor(ledger, own);
  if (!steps.length && !page.isSettled) return page;
  const wants = (name: string) => selected.some((one) => one.name === name);
  if (window.isOdd || (!stored && selected.some((one) => one.selected))) {
    for (const step of steps) if (mayBeElsewhere(step, own)) doubt(step.change);
    return page;
  }

  const { size = Infinity, from } = window;
  const total = leafOf(page, 'totalCount');
  // Pages with a write between them show the list in different states.
  const isAsOld = ({ rank }: Origin) =>
    overlay.resizers.every((change) => change.rank > rank === change.rank > origin.rank);
  const known = [...pagesBeside(place, asked, window)]
    .filter((other) => isAsOld(other.origin))
    .flatMap(({ run }) => run.entries);
  const nodes = new Set(known.map(({ node }) => node).filter(isRecord));
  const list = { ...own, nodes, isWhole: nodes.size === total };
  // One row beyond the page shows that there are more.
  const isEnough = (run: Run) =>
    !window.size || played(overlay, steps, list, window, run).rows.length > size;
  const run = stored ? extended(read, window, stored, isAsOld, isEnough) : { entries: [] };

  const outcome = played(overlay, steps, list, window, run);
  const { moved, counted, uncounted, unplaced, growth } = outcome;
  const entries = outcome.rows.slice(
    0,
    size && wants('pageInfo') ? lengthOf(outcome.rows, size) : size,
  );
  const isOpen = run.hasMore !== false;
  const isMissized = entries.length > size || (entries.length < (window.size ?? 0) && isOpen);
  if (isMissized && page.isSettled && !steps.length) giveUp(INCOMPLETE);
  // The rows beyond the run may be just those that have gone.
  const mayHaveEnded = outcome.rows.length <= size && isOpen && wants('pageInfo');
  // What follows the cursor of a row that has gone is the server's to say.
  const start = from === undefined ? undefined : known.find(({ cursor }) => cursor === from)?.node;
  const doubted = [
    ...unplaced,
    ...(isMissized ? (page.isSettled ? steps : moved) : []),
    ...(wants('totalCount') || mayHaveEnded ? uncounted : []),
    ...(mayHaveEnded ? counted.filter(({ kind }) => kind !== 'enters') : []),
    ...counted.filter(({ record }) => record === start),
  ];
  for (const { change } of doubted) doubt(change);
  for (const { change } of [...moved, ...(wants('totalCount') ? counted : [])]) show(change);
  for (const { node, move } of entries) if (move) entered.set(node as Item, move);

  const hasMore = outcome.rows.length > entries.length || run.hasMore;
  const count = typeof total === 'number' ? total + growth : total;
  const made = pageOf(overlay, page, origin, window, { entries, hasMore }, count);
  if (!stored) for (const cell of ['edges', 'nodes', 'pageInfo']) made.cells.delete(cell);
  return made;
}
