/** What a resource's options say of its rows, which the rows themselves can contradict. */
import type { Dialect } from '../../backends/dialects/dialect.js';
import type { Json, Row } from '../json.js';
import { valueAt } from '../records/shapes.js';
import { namedFilters } from './dialects/queries.js';

/** A filter whose field no row has, and that field. */
export function filterOnNoField(dialect: Dialect, rows: Row[]): [string, string] | undefined {
  const holders = dialect.fieldsIn ? rows.map((row) => valueAt(row, dialect.fieldsIn!)) : rows;
  const had = new Set(holders.flatMap((holder) => Object.keys(holder ?? {})));
  for (const { name, fields } of namedFilters(dialect)) {
    const absent = fields.find((field) => !had.has(field) && !had.has(field.split(/\.|__/)[0]!));
    if (absent) return [name, absent];
  }
  return undefined;
}

/** Negative if `a` is the lesser. Nothing where servers differ, as on nulls, decimals and most text. */
function gapBetween(a: Json | undefined, b: Json | undefined): number | undefined {
  if (a === b) return 0;
  if (typeof a !== typeof b || typeof a === 'object') return undefined;
  if (typeof a !== 'string' || typeof b !== 'string') return Number(a) - Number(b);
  if ([a, b].every((text) => /^\d{4}-\d\d-\d\dT/.test(text))) return Date.parse(a) - Date.parse(b);
  const gap = a < b ? -1 : 1;
  return isNaN(+a) && gap === Math.sign(a.localeCompare(b, 'en')) ? gap : undefined;
}

/** Whether the rows bear `order` out; nothing if they cannot tell. */
export function followsOrder(rows: Row[], order: string, id: string): boolean | undefined {
  const created = Object.keys(rows[0] ?? {}).find((name) =>
    /^(created|inserted)(_?(at|on))?$/i.test(name),
  );
  const age = created ?? (typeof rows[0]?.[id] === 'number' ? id : '');
  const terms = order
    .replace(/^newest-first$/, `-${age}`)
    .replace(/^oldest-first$/, age)
    .split(',');
  const steps = rows.slice(1).map((row, i) => {
    for (const term of terms) {
      const field = term.replace(/^-/, '');
      const gap = gapBetween(valueAt(rows[i], field), valueAt(row, field));
      if (gap !== 0) return gap && (field === term ? gap : -gap);
    }
    return undefined;
  });
  return steps.some(Boolean) ? !steps.some((step) => step! > 0) : undefined;
}
