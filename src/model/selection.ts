/** What a read asks for: columns, embedded tables, filters, an order and a window. */
import type { Filter } from './filter.js';

export interface Term {
  column: string;
  isDescending: boolean;
  nullsFirst: boolean;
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
}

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
