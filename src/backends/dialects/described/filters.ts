import { isRow, type Json, type Row } from '../../../core/json.js';
import { giveUp, orGiveUp, withDoubts } from '../../../model/doubt.js';
import { ANY, opaque, type Filter } from '../../../model/filter.js';
import type { Dialect } from '../dialect.js';
import { COMPARISONS } from '../operators.js';
import { comparison, holds, literal } from './comparisons.js';
import { columnOf, declaredFor, isLikeDjango, reader } from './fields.js';
import { meaning } from './meaning.js';

type Test = (row: Row) => boolean;

export interface Filters {
  where: Filter[];
  /** Refuses a collection that does not show what the server makes of each filtered field. */
  vouch(rows: readonly { values: Row }[]): void;
}

const all = (tests: Test[]) => (row: Row) => tests.every((test) => test(row));

export function compileFilters(dialect: Dialect, params: Map<string, string[]>): Filters {
  const { compare = 'typed' } = dialect;
  const literally = compare === 'literal';
  const where: Filter[] = [];
  const proofs: Filters['vouch'][] = [];
  const fields: string[] = [];
  const seen = new Set<string>();

  /** `isOwn`: the description names this very parameter. */
  function condition(name: string, operator: string, operands: Json[], isOwn = false): Test {
    const read = reader(dialect, name, isOwn);
    const declared = declaredFor(dialect, name);
    const isEquality = /^(eq|ne|in)$/.test(operator);
    const areAmong = (values: unknown[]) =>
      !isEquality ||
      operands.every((operand) => values.some((value) => `${value}` === `${operand}`));
    if (Array.isArray(declared) && !areAmong(declared)) giveUp();
    const [, ...inner] = name.split('.');
    const parent = literally && inner[0] && reader(dialect, name.replace(/\.[^.]*$/, ''));
    const parts = operands.map((operand) =>
      operand && typeof operand === 'object'
        ? giveUp()
        : comparison(dialect, operator === 'in' ? 'eq' : operator, operand, declared),
    );
    const several = operator === 'ne' ? 'every' : 'some';
    const meets = parts[1]
      ? (value: Json) => parts[several]((part) => part(value))
      : (parts[0] ?? (() => several === 'every'));
    // An array equals each of its members, unless the server's own operators say otherwise.
    const hasMembers = isEquality && (isOwn || (compare === 'typed' && !dialect.fieldsIn));
    const test: Test = (row) => {
      const value = read(row);
      if (hasMembers && Array.isArray(value)) return value[several](meets);
      if (value !== undefined) return meets(value);
      // json-server 1 lets a row pass when it lacks the object that would hold the field.
      return compare === 'typed' ? giveUp() : !!parent && !parent(row);
    };
    // json-server 1 would take these names for operators.
    if (literally && inner.some((key) => COMPARISONS.includes(key))) giveUp();
    if (literally && /(^|\.)(or|prototype)(\.|$)/.test(name)) giveUp();
    fields.push(name);
    proofs.push((rows) => {
      const stored = () => rows.flatMap(({ values }) => read(values));
      // A typed server may reject an unknown field, or an operand of the wrong type for it.
      if (compare === 'typed')
        test(rows.find(({ values }) => read(values) != null)?.values ?? giveUp());
      // The server may keep rows with another value out of its plain list, as it does archived ones.
      if (dialect.choices?.includes(name) && !areAmong(stored())) giveUp();
      // It may be a choice or a related record, and Django refuses one that does not exist.
      if (
        isLikeDjango(dialect) &&
        !declared &&
        name !== 'id' &&
        !areAmong([true, false, ...stored()])
      )
        giveUp();
      // json-server drops this filter if no row has the field, counting other parents' rows.
      if (compare === 'text' && operator === 'eq' && rows[0]) {
        if (rows.every(({ values }) => read(values) === undefined)) giveUp();
      }
    });
    return test;
  }

  function tree(node: Json, name: string): Test {
    return all(
      Object.entries(isRow(node) ? node : giveUp()).map(([key, value]) => {
        if (key === 'or' && !name) {
          const branches = (Array.isArray(value) ? value : giveUp()).map((branch) =>
            tree(branch, name),
          );
          return (row) => branches.some((branch) => branch(row));
        }
        if (name && COMPARISONS.includes(key)) {
          return condition(name, key, key === 'in' ? [value].flat() : [value]);
        }
        return tree(value, !key || key.includes('.') ? giveUp() : name ? `${name}.${key}` : key);
      }),
    );
  }

  /** Nothing for an empty search, which leaves every row in. */
  function testFor(param: string, values: string[], operator: string, names: string[]) {
    const [text = ''] = values;
    if (operator === 'search') {
      const readers = names[0] ? names.map((name) => reader(dialect, name)) : [(row: Row) => row];
      const lowerCase = text.toLowerCase();
      return text && ((row: Row) => readers.some((read) => holds(read(row), lowerCase)));
    }
    if (operator === 'where')
      return params.size > 1
        ? giveUp()
        : tree(
            orGiveUp(() => JSON.parse(text) as Json),
            '',
          );
    const list = operator === 'in';
    const texts = list ? `${values}`.split(',') : values;
    if (operator === 'regex' && `${values}`.length > 64) giveUp();
    const operands = literally ? texts.map((item) => literal(list ? item.trim() : item)) : texts;
    return condition(names[0]!, operator, operands, Object.hasOwn(dialect.filters!, param));
  }

  for (const [param, values] of params) {
    const [operator = '', ...names] = meaning(dialect, param);
    const id = `${operator} ${names}`;
    // Of a filter given twice, servers take the first, the last, both or either.
    if (seen.has(id) || (values.length > 1 && (compare !== 'text' || operator === 'search'))) {
      giveUp();
    }
    seen.add(id);
    const first = fields.length;
    const test = testFor(param, values, operator, names);
    const read = operator === 'search' ? names : fields.slice(first);
    const columns = read.length ? read.map((name) => columnOf(dialect, name)) : [ANY];
    if (test) where.push(opaque([param, ...values], columns, withDoubts(test)));
  }

  // A filter on an object hides those on its fields from some servers.
  if (fields.some((outer) => fields.some((name) => name.startsWith(`${outer}.`)))) giveUp();

  return { where, vouch: (rows) => proofs.forEach((proof) => proof(rows)) };
}
