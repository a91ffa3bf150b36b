/** A paginator's fields stand beside its rows. A resource collection moves them into `links` and `meta`. */
import { field, isRow, type Json, type Row } from '../../../core/json.js';
import { giveUp } from '../../../model/doubt.js';

const renamed = (row: Row, name: (old: string) => string): Row =>
  Object.fromEntries(Object.entries(row).map(([old, value]) => [name(old), value]));

const linkField = (name: string): string => `${name}_page_url`;

/** A list's fields, under the names that a bare paginator gives them. */
export function fieldsIn(body: Json): Row {
  if (!isRow(body)) return { data: body };
  const { links, meta, ...rest } = body;
  return isRow(links) && isRow(meta) ? { ...rest, ...meta, ...renamed(links, linkField) } : body;
}

/** By the method that made it: `paginate`, `simplePaginate`, `cursorPaginate`, or `get`. */
export type Paginator = 'counted' | 'simple' | 'cursor' | 'none';

export function paginatorOf(fields: Row): Paginator {
  if (!('next_page_url' in fields && 'per_page' in fields)) return 'none';
  return 'total' in fields ? 'counted' : 'current_page' in fields ? 'simple' : 'cursor';
}

/** `fields` in the envelope of `sample`. Gives up if that has a field of the app's own. */
export function envelopeLike(sample: Json, fields: Row): Json {
  if (!isRow(sample)) return fields.data!;
  const filled = (part: Row, name = (own: string) => own): Row =>
    Object.fromEntries(
      Object.keys(part).map((own) => {
        const value = field(fields, name(own));
        return [own, value === undefined ? giveUp() : value];
      }),
    );
  const { links, meta, ...rest } = sample;
  return isRow(links) && isRow(meta)
    ? { ...filled(rest), links: filled(links, linkField), meta: filled(meta) }
    : filled(sample);
}
