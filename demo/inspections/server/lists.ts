import { MAX_PAGE_SIZE, PAGE_SIZE, type Page, type Stamped } from '../contract.js';
import { Refusal } from './refusal.js';

function countIn(query: URLSearchParams, name: string, usual: number): number {
  const count = Number(query.get(name) ?? usual);
  if (!Number.isInteger(count) || count < 1)
    throw new Refusal(400, `"${name}" is a whole number from 1.`);
  return count;
}

/** One page of the rows that pass the filters. `changed_after` gives only changes, deletes among them. */
export function pageOf<Row extends Stamped>(
  rows: Row[],
  filters: (keyof Row & string)[],
  query: URLSearchParams,
): Page<Row> {
  const after = query.get('changed_after');
  if (after !== null && Number.isNaN(Date.parse(after)))
    throw new Refusal(400, '"changed_after" is a time.');
  const chosen = rows
    .filter((row) => (after ? Date.parse(row.updatedAt) > Date.parse(after) : !row.deleted))
    .filter((row) => filters.every((name) => !query.has(name) || row[name] === query.get(name)));
  const size = Math.min(countIn(query, 'size', PAGE_SIZE), MAX_PAGE_SIZE);
  const start = (countIn(query, 'page', 1) - 1) * size;
  return { total: chosen.length, items: chosen.slice(start, start + size) };
}
