/** Puts rows in a selection's order, on top of the order that a reply had them in. */
import { valueAt } from '../../core/records/shapes.js';
import type { Baseline } from './baseline.js';
import { ifSure } from '../doubt.js';
import type { TableRow } from '../table-row.js';
import { byTerms, merged, type Comparator } from '../order.js';
import { orderText, type Selection } from '../selection.js';
import { compareRows, type Ordering } from '../usual-order.js';

export class Arrangement {
  /** The reply asked for this very order. */
  readonly #isAlike: boolean;
  /** The reply is in the usual order, and that counts. */
  readonly isUsual: boolean;
  #byTerms?: Comparator;

  /** `usual` is one of the orders that a list which asks for none may be in. */
  constructor(
    readonly since: Baseline,
    readonly selection: Selection,
    readonly usual?: () => Ordering,
  ) {
    const { page, table } = since;
    this.#isAlike = !!page && orderText(page.selection) === orderText(selection);
    this.isUsual =
      !!usual &&
      page?.selection.order.length === 0 &&
      (!selection.order.length || table.schema.ties === 'usual');
  }

  /** The columns that decide a row's place. */
  get columns(): string[] {
    const { order } = this.selection;
    return order.length || !this.usual
      ? order.flatMap(({ column, columns }) => columns ?? column)
      : this.#usualColumns();
  }

  #usualColumns(): string[] {
    return this.usual!().fields.map(({ path }) => path);
  }

  #byUsual: Comparator<TableRow> = (a, b) => {
    const { fields, lands } = this.usual!();
    const [x, y] = [this.since.birthOf(a), this.since.birthOf(b)];
    if (!lands || (x ?? y) === undefined) return compareRows(fields, a.values, b.values);
    return ((x ?? -1) - (y ?? -1)) * (lands === 'first' ? -1 : 1);
  };

  /** 0 for rows that tie. It gives up where the order cannot be told. */
  compare: Comparator<TableRow> = (a, b) => {
    const { order } = this.selection;
    const { schema } = this.since.table;
    if (!order.length) return this.isUsual ? this.#byUsual(a, b) : 0;
    const sign = (this.#byTerms ??= byTerms(order, schema))(a, b);
    if (sign || !this.#isAlike || schema.ties !== 'usual') return sign;
    return this.usual?.().basis === 'guessed' ? 0 : this.#byUsual(a, b);
  };

  /** Whether it is where the reply had it. */
  stays(entry: TableRow, columns = () => this.columns): boolean {
    const { since } = this;
    return since.isIntact(entry) || (since.isMember(entry) && !since.hasChanged(entry, columns()));
  }

  #merged(rows: TableRow[], compare: Comparator<TableRow>, isUsual: boolean): TableRow[] {
    const columns = () => (isUsual ? this.#usualColumns() : this.columns);
    const moving = new Set(rows.filter((entry) => !this.stays(entry, columns)));
    if (!moving.size) return rows;
    const staying = rows.filter((entry) => !moving.has(entry));
    // Of rows that tie, the newer is where a later value would be.
    return merged(staying, [...moving], compare, isUsual && this.usual!().fields[0]?.sign === -1);
  }

  /** `rows` has the reply's own first, in its order. */
  sorted(rows: TableRow[]): TableRow[] {
    const usual = this.isUsual ? this.#merged(rows, this.#byUsual, true) : rows;
    if (!this.selection.order.length) return usual;
    return this.#isAlike ? this.#merged(rows, this.compare, false) : usual.toSorted(this.compare);
  }

  /** Whether the usual order has a place for the row, on at least this basis. */
  hasUsualPlace(entry: TableRow, ...bases: Ordering['basis'][]): boolean {
    if (this.since.isMember(entry)) return true;
    const { fields, lands, basis } = this.usual!();
    const isPlaced =
      (lands && this.since.birthOf(entry) !== undefined) ||
      (fields.length > 0 && fields.every(({ path }) => valueAt(entry.values, path) != null));
    return isPlaced && bases.includes(basis);
  }

  /** An old record that has entered the list could be anywhere in it, unless its order is declared. */
  isPlaced(entry: TableRow): boolean {
    return this.since.birthOf(entry) !== undefined || this.hasUsualPlace(entry, 'declared');
  }

  /** Whether the server may give these neighbours the other way round. `isOwn`: it was asked for this very window. */
  mayTrade(a: TableRow, b: TableRow, isOwn: boolean): boolean {
    if (this.#isAlike && this.stays(a) && this.stays(b)) {
      // A database may order ties in another way for each limit and offset.
      const isFickle = this.selection.order.length && this.since.table.schema.ties === 'unknown';
      return !isOwn && !!isFickle && ifSure(() => this.compare(a, b)) === 0;
    }
    if (this.selection.order.length && this.compare(a, b)) return false;
    return !this.isUsual || !this.isPlaced(a) || !this.isPlaced(b);
  }
}
