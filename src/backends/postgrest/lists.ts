/** The rows that a view has, as a resource's `lists` declares them. */
import { plainJson, watchingFields, type Row } from '../../core/json.js';
import { Doubt, orDoubt, orGiveUp } from '../../model/doubt.js';
import { ANY, opaque, type Judge } from '../../model/filter.js';
import type { Selection } from '../../model/selection.js';
import type { PostgrestOptions } from './options.js';

/** A row has only the columns that were selected, and the function cannot judge it by another. */
function judged(holds: (row: Row) => unknown, row: Row, schema: Judge): boolean | Doubt {
  const watched = watchingFields(plainJson(row) as Row);
  const truth = orDoubt(() => !!orGiveUp(() => holds(watched.row)));
  const lacking = watched.lacking();
  return lacking ? schema.missing(lacking) : truth;
}

/** The selection with the filter that the view applies by itself. */
export function withinList(
  name: string,
  selection: Selection,
  { lists = {} }: PostgrestOptions,
): Selection {
  const holds = Object.hasOwn(lists, name) && lists[name]!;
  if (!holds) return selection;
  // Where only the server knows which rows it has, those that it gave stay.
  const filter =
    holds === true
      ? opaque(['lists'], [])
      : opaque(['lists'], [ANY], (row, schema) => judged(holds, row, schema));
  return { ...selection, filters: [...selection.filters, filter] };
}
