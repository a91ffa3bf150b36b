/** What a read asks for: columns, embedded tables, filters, an order and a window. */
import type { Filter } from './filter.js';

export interface Term {
  column: string;
  isDescending: boolean;
  /** Absent if that is for the back end to tell. */
  nullsFirst?: boolean;
  /** The fields of a row that it reads, if that is not `column` itself. */
  columns?: string[];
}

/** Some of the selected rows, with the end excluded. */
export interface Window {
  start: number;
  end: number;
}

export interface Embed {
  as: string;
  /** A table, or the column of a foreign key. */
  name: string;
  hint?: string;
  /** A row for which it is empty is left out. */
  isInner: boolean;
  selection: Selection;
}

export interface Selection {
  /** `*` stands for all. */
  columns: { column: string; as: string }[];
  embeds: Embed[];
  filters: Filter[];
  order: Term[];
  offset: number;
  limit: number;
  /** For a page that is not found by its place, and so may grow. Empty for the first. */
  cursor?: string;
}

export const everything = (): Selection => ({
  columns: [],
  embeds: [],
  filters: [],
  order: [],
  offset: 0,
  limit: Infinity,
});

/** With the order that the table's resource declares, as in `-pinned,title`, if it asks for none. */
export function inUsualOrder(selection: Selection, usual = '', key = 'id'): Selection {
  const fields = { 'newest-first': `-${key}`, 'oldest-first': key }[usual] ?? usual;
  if (!fields || selection.order.length) return selection;
  const order = fields.split(',').map((field) => {
    const isDescending = field.startsWith('-');
    return { column: field.slice(+isDescending), isDescending, nullsFirst: isDescending };
  });
  return { ...selection, order };
}

export const hasAllColumns = ({ columns }: Selection): boolean =>
  columns.some(({ column }) => column === '*');

export const orderText = ({ order }: Selection): string => JSON.stringify(order);
