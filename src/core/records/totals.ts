/** The number in a list reply that counts its rows. A basket's `total` is a price, so a name is not enough. */
import type { ListReply } from '../../backends/dialects/plan.js';
import { Digits, isRow, type Row } from '../json.js';
import { valueAt, withValueAt } from './shapes.js';

/** Each counts rows on every server that sends it. */
const COUNTS = [
  'totalElements',
  'totalDocs',
  'totalCount',
  'total_count',
  'page.totalElements',
  'meta.pagination.total',
];
/** Each may as well add up prices or quantities. */
const MAYBE_COUNTS = ['total', 'totalItems', 'meta.total', 'items', 'count', 'meta.count'];
const HEADERS = ['x-total-count', 'x-total', 'content-range'];
const PAGING = /page|^[_$]?(limit|offset|skip|next|prev(ious)?|links|cursor|has_?more)$/i;
const MAX_FACTORS = 8;

export interface Total {
  value: number;
  /** Where it is in the body, unless only a header has it. */
  path?: string;
  /** Something other than its name shows that it counts rows. */
  isCount: boolean;
}

const isNumeric = (value: unknown) =>
  typeof value === 'number' || value instanceof Digits || /^\d+\.\d+$/.test(value as string);

/** Whether it is the sum of a field of the rows, or of one field times another. */
function isSum(total: number, rows: Row[]): boolean {
  const names = Object.keys(rows[0] ?? {})
    .filter((name) => !/(^|_)id$|Id$/.test(name) && isNumeric(rows[0]![name]))
    .slice(0, MAX_FACTORS);
  const addsUp = (of: (row: Row) => number) =>
    Math.abs(rows.reduce((sum, row) => sum + of(row), 0) - total) < 0.005;
  return names.some(
    (name, i) =>
      addsUp((row) => Number(row[name])) ||
      names.slice(0, i).some((other) => addsUp((row) => Number(row[name]) * Number(row[other]))),
  );
}

const speaksOfPages = ({ body }: ListReply): boolean =>
  [body, valueAt(body, 'meta')].some(
    (part) => isRow(part) && Object.keys(part).some((name) => PAGING.test(name)),
  );

function inHeader({ headers }: ListReply): number | undefined {
  const header = HEADERS.map((name) => headers[name]).find(Boolean);
  const digits = /(?:^|\/)(\d+)$/.exec(header ?? '')?.[1];
  return digits ? Number(digits) : undefined;
}

export function findTotal(
  reply: ListReply,
  rowsPath: string | null,
  configured?: string,
): Total | undefined {
  const numbersAt = (paths: string[]) =>
    paths.flatMap((path) => {
      const value = valueAt(reply.body, path);
      return typeof value === 'number' && Number.isInteger(value) ? { path, value } : [];
    });
  const [named] = numbersAt(configured ? [configured] : [`${rowsPath}Count`, ...COUNTS]);
  if (named) return { ...named, isCount: true };

  const found = valueAt(reply.body, rowsPath);
  const rows = Array.isArray(found) ? (found as Row[]) : [];
  const possible = numbersAt(configured ? [] : MAYBE_COUNTS).filter(
    ({ value }) => value === rows.length || (value > rows.length && !isSum(value, rows)),
  );
  const stated = inHeader(reply);
  if (stated !== undefined)
    return { ...possible.find(({ value }) => value === stated), value: stated, isCount: true };
  const isPaged = speaksOfPages(reply);
  const [first] =
    possible.length || !isPaged ? possible : numbersAt(configured ? [] : MAYBE_COUNTS);
  return (
    first && { ...first, isCount: isPaged || (rows.length > 0 && first.value === rows.length) }
  );
}

export const totalOf = (
  reply: ListReply,
  rowsPath: string | null,
  configured?: string,
): number | undefined => findTotal(reply, rowsPath, configured)?.value;

/** The reply with another total, in its headers and at `path`. */
export function withTotalAt(reply: ListReply, total: number, path: string | undefined): ListReply {
  const headers = { ...reply.headers };
  for (const name of HEADERS) headers[name] &&= headers[name].replace(/\d+$/, `${total}`);
  return { headers, body: path ? withValueAt(reply.body, path, total) : reply.body };
}

/** The reply with another total, wherever it states one. */
export const withTotal = (
  reply: ListReply,
  total: number,
  rowsPath: string | null,
  configured?: string,
): ListReply => withTotalAt(reply, total, findTotal(reply, rowsPath, configured)?.path);
