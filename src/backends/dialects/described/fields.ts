import { isRow, plainJson, type Json, type Row } from '../../../core/json.js';
import { giveUp } from '../../../model/doubt.js';
import type { Dialect } from '../dialect.js';
import { fieldOf } from '../plan.js';

export type Value = Json | undefined;

export const declaredFor = ({ fields = {} }: Dialect, name: string) =>
  Object.hasOwn(fields, name) ? fields[name] : undefined;

/** Such a server ignores the sorts that it does not list, and refuses values that it does not know. */
export const isLikeDjango = ({ list }: Dialect): boolean =>
  isRow(list) && `${Object.keys(list).sort()}` === 'count,next,previous,results';

/** The part of a row that a field's dotted name reads. */
export const columnOf = ({ fieldsIn }: Dialect, name: string): string =>
  fieldsIn ? `${fieldsIn}.${name}` : fieldOf(name);

/** Compiles a field's dotted name to a function that reads it, if need be from each member of an array. */
export function reader(dialect: Dialect, name: string, intoArrays = false): (row: Row) => Value {
  const { fieldsIn } = dialect;
  const path = fieldsIn ? [fieldsIn, name] : name.split('.');
  const isNumber = declaredFor(dialect, name) === 'number';
  // Servers disagree on indexes, brackets and inherited names such as `constructor`.
  if (path.some((key) => key in {} || !/^[\p{L}_$][\p{L}\d_$-]*$/u.test(key))) giveUp();

  function inside(value: Value, key: string): Value {
    if (intoArrays && Array.isArray(value)) return value.flatMap((item) => inside(item, key) ?? []);
    return isRow(value) ? value[key] : value == null ? undefined : giveUp();
  }

  return (row) => {
    let value: Value = row[name];
    if (path[1]) {
      // The row has a key with a dot in it, which some servers prefer to the path.
      if (value !== undefined && !fieldsIn) giveUp();
      value = path.reduce(inside, row);
    }
    if (isNumber && typeof value === 'string')
      return /^-?[\d.]{1,15}$/.test(value) ? +value : giveUp();
    return typeof value === 'object' ? plainJson(value) : value;
  };
}
