/**
 * A query arrives as text. A query schema or an SQL database gives that the field's type, but the memory
 * and MongoDB adapters alone compare `'5'` with `5`, and find nothing.
 */
import { ifSure } from '../../../model/doubt.js';
import { field } from '../../../core/json.js';
import { columnsOf } from '../database/columns.js';
import type { Agreed } from '../database/conditions.js';
import type { Dialect } from '../dialect.js';
import type { SeenList } from '../plan.js';
import { treeOf } from './brackets.js';
import { conditionOf, fieldsIn, takeControls, type Converts } from './filters.js';

/** For each row of a reply that only one kind of service would give: whether that kind converts. */
function signsIn(dialect: Dialect, name: string, { params, rows }: SeenList): boolean[] {
  const tree = treeOf(params);
  takeControls(tree);
  if (!fieldsIn(dialect, tree).includes(name)) return [];
  const columns = columnsOf({ rows: () => rows, lists: [] }, dialect, {}, []);
  const withAll = conditionOf(dialect, tree, () => true)(columns);
  const without = conditionOf(dialect, tree, (other) => other !== name)(columns);
  return rows.flatMap((row) => {
    const truth = withAll(row);
    // A row that fails either way shows that the filter is not what it seems.
    return truth === false ? false : truth && without(row) === false ? true : [];
  });
}

/** A hook may convert one field and not the next, so a reply speaks only for those that it filters by. */
export function conversionOf(dialect: Dialect, seen: readonly SeenList[]): Converts {
  const { compare, database } = dialect;
  const known = new Map<string, Agreed>();

  function converts(name: string): Agreed {
    if (compare) return compare === 'typed' || undefined;
    // SQLite has no booleans, and takes 'true' for text.
    const isBoolean = () =>
      seen.some(({ rows }) => rows.some((row) => typeof field(row, name) === 'boolean'));
    if (database === 'postgresql' || (database === 'sqlite' && !isBoolean())) return true;
    const signs = seen.flatMap((list) => ifSure(() => signsIn(dialect, name, list)) ?? []);
    return (signs.length > 0 && signs.every(Boolean)) || undefined;
  }

  return (name) => (known.has(name) ? known : known.set(name, converts(name))).get(name);
}
