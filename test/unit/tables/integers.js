// The smallest back end that the model can have: a table of integers, and the server that keeps one.
import { Doubt } from '../../../src/model/doubt.js';
import { applyStatement } from '../../../src/model/statement-writes.js';

export const COLUMNS = ['id', 'type', 'version', 'total'];

const MEETS = {
  eq: (value, [operand]) => value === operand,
  neq: (value, [operand]) => value !== operand,
  lt: (value, [operand]) => value < operand,
  gte: (value, [operand]) => value >= operand,
  in: (value, operands) => operands.includes(value),
};
export const OPERATORS = Object.keys(MEETS);

const meets = ({ operator, operands }, value) => MEETS[operator](value, operands.map(Number));

export const schema = {
  table: 'things',
  key: 'id',
  names: COLUMNS,
  has: (name) => COLUMNS.includes(name),
  judge: (test, value) => (value === null ? null : meets(test, Number(value))),
  missing: () => new Doubt('thin-rows'),
  canonical: (_, value) => `${Number(value)}`,
  isDescribed: false,
  ties: 'any',
  play: applyStatement,
  orderOf: (terms) =>
    terms.map(({ column, isDescending, nullsFirst }) => ({
      read: (row) => row[column],
      compare: (a, b) =>
        a === null || b === null
          ? ((a === null) - (b === null)) * (nullsFirst ? -1 : 1)
          : (a - b) * (isDescending ? -1 : 1),
    })),
  rises: () => false,
  kept: (row) => row,
};

const isChosen = (filters) => (row) =>
  filters.every(
    (test) => row[test.column] !== null && meets(test, row[test.column]) !== test.isNegated,
  );

function byTerms(order) {
  const rank = (value, { isDescending, nullsFirst }) =>
    value === null ? (nullsFirst ? -1e9 : 1e9) : isDescending ? -value : value;
  return (a, b) =>
    order.reduce(
      (sign, term) => sign || rank(a[term.column], term) - rank(b[term.column], term),
      0,
    );
}

export const picked = (row, columns) =>
  Object.fromEntries(
    (columns[0].column === '*' ? COLUMNS : columns.map(({ column }) => column)).map((name) => [
      name,
      row[name],
    ]),
  );

export function createServer(first) {
  let rows = first;
  return {
    select({ columns, filters, order, offset, limit }) {
      const all = rows.filter(isChosen(filters)).sort(byTerms(order));
      const page = all.slice(offset, offset + limit);
      return { rows: page.map((row) => picked(row, columns)), total: all.length };
    },
    /** Gives the rows that it met. */
    apply({ kind, filters, values, rows: added }) {
      if (kind === 'insert') return void (rows = [...rows, ...added]);
      const met = rows.filter(isChosen(filters));
      rows = rows.flatMap((row) =>
        !met.includes(row) ? row : kind === 'update' ? { ...row, ...values } : [],
      );
      return met.map((row) => ({ ...row, ...values }));
    },
  };
}
