/** All that is known of one user's collection, and the tables that it makes. */
import type { Row } from '../../core/json.js';
import { once } from '../../core/once.js';
import { idFieldOf, idOf } from '../../core/records/shapes.js';
import { isWhole, type Page } from '../../model/pages.js';
import { areKeyed } from '../../model/schema.js';
import type { SeenRow } from '../../model/sighting.js';
import type { Table } from '../../model/table.js';
import { newestFirst, tablesOf } from '../../model/tables.js';
import { orderingsOf, type Orderings } from '../../model/usual-order.js';
import type { Evidence } from '../dialects/plan.js';
import { writesOf, type Change, type PendingChange } from './changes.js';
import { isFaithful } from './faithful.js';
import { followedToEnd, pageOf, rowsOnly } from './pages.js';
import { recordSchema } from './schema.js';
import type { Stored } from './stored.js';
import type { ListCopy } from './copies.js';

export interface CollectionState extends Stored {
  /** From the lists that the dialect understands, newest first, with the confirmed changes and then these. */
  tables(pending?: PendingChange[]): Table<Evidence>[];
}

/** The orders of the collection's unsorted lists; or of `own`, whose query may have sorted it. */
function usualOrders({ lists, format, landing }: Stored, own?: OwnRows): Orderings {
  if (own?.hasOwnOrder) return orderingsOf([own.rows], { ...format, order: undefined }, undefined);
  // A list at another URL may have an order of its own.
  if (own?.isExtraList && own.rows.length > 2) return orderingsOf([own.rows], format, undefined);
  const unsorted = lists.filter(({ plan, plain }) => (plan ? !plan.order : plain));
  const samples = new Set([...unsorted, ...(own ? [own] : [])].map(({ rows }) => rows));
  return orderingsOf([...samples], format, landing);
}

/** The rows of an unsorted list that is shown by itself. */
export interface OwnRows {
  rows: Row[];
  isExtraList?: boolean;
  /** Nothing says that it is in the collection's order. */
  hasOwnOrder: boolean;
}

export function keyFieldOf({ format, lists }: Stored, changes: Change[]): string {
  const [row] = lists.findLast(({ rows }) => rows.length)?.rows ?? [];
  return idFieldOf(row ?? changes.find((change) => change.row)?.row, format.id);
}

export const schemaOf = (known: Stored, changes: Change[], own?: OwnRows): Evidence =>
  recordSchema({
    key: keyFieldOf(known, changes),
    dialect: known.format.dialect,
    lists: known.lists.filter(({ isExtraList }) => !isExtraList),
    written: changes.flatMap(({ row, filled }): Row[] => (row ? [{ ...row, ...filled }] : [])),
    usualOrders: () => usualOrders(known, own),
  });

const keyed = new WeakMap<SeenRow[], boolean>();

/** Past the end of a list, some servers give its last page. */
const isOvershot = ({ selection, rows, total = Infinity }: Page): boolean =>
  rows.length > 0 && selection.offset > 0 && selection.offset >= total;

/** A feed may have records that the collection's own list never has, such as other people's. So it adds none to that. */
function isOnlyInFeeds(row: Row, { lists, format }: Stored): boolean {
  const isFeed = ({ isExtraList, isSubset }: ListCopy) => isExtraList && !isSubset;
  const id = idOf(row, format.id)!;
  const has = (list: ListCopy) => list.find(id);
  return (
    lists.some((list) => isFeed(list) && has(list)) &&
    !lists.some((list) => !isFeed(list) && has(list))
  );
}

function confirmedTables(known: Stored): Table<Evidence>[] {
  const { lists, items, confirmed } = known;
  const schema = schemaOf(known, confirmed);
  const understood = lists.filter(({ plan }) => plan);
  const times = confirmed.map(({ time }) => time);
  const pages = understood.map((list) => pageOf(list, list.plan));
  const isPlaced = (page: Page) =>
    isWhole(page) || (page.selection.cursor === undefined && !isOvershot(page));
  const isThin = understood.some(known.isThin);
  const mayBeListed = (row: Row) => !isOnlyInFeeds(row, known);
  const loose = [
    ...understood.filter((_, i) => !isPlaced(pages[i]!)),
    ...lists.filter((list) => list.queryPlan && isFaithful(list, known)),
  ].map(({ rows, time, isExtraList }) =>
    rowsOnly(isExtraList ? rows.filter(mayBeListed) : rows, time),
  );
  const records = items.filter(({ plain, row }) => plain && !isThin && mayBeListed(row));
  function isKeyed(rows: SeenRow[]): boolean {
    if (!keyed.has(rows)) keyed.set(rows, areKeyed(schema, rows));
    return keyed.get(rows)!;
  }
  return newestFirst(
    tablesOf(
      schema,
      [
        ...pages.filter(isPlaced),
        ...understood
          .flatMap((list) => followedToEnd(list, understood, times) ?? [])
          .filter(({ rows }) => isKeyed(rows)),
      ],
      writesOf(confirmed, schema.key, lists),
      [...loose, ...records.map(({ row, time }) => rowsOnly([row], time))],
      isKeyed,
    ),
  );
}

export function knowledgeFrom(stored: Stored): CollectionState {
  const confirmed = once(() => confirmedTables(stored));
  let last: { pending: PendingChange[]; tables: Table<Evidence>[] } | undefined;
  return {
    ...stored,
    tables(pending) {
      if (!pending?.length) return confirmed();
      if (last?.pending !== pending) {
        const schema = schemaOf(stored, [...stored.confirmed, ...pending]);
        const writes = writesOf(pending, schema.key, []);
        last = { pending, tables: confirmed().map((table) => table.after(writes, schema)) };
      }
      return last.tables;
    },
  };
}
