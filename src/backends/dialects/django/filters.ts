/** django-filter's lookups, and the search filter. A view ignores those that it has not declared. */
import type { Json, Row } from '../../../core/json.js';
import { giveUp } from '../../../model/doubt.js';
import type { Columns } from '../database/columns.js';
import {
  agreed,
  allOf,
  anyOf,
  compared,
  hasText,
  holds,
  isAmong,
  isNotAmong,
  isNull,
  type Condition,
  type Part,
  type Relation,
} from '../database/conditions.js';
import { momentOf } from '../database/readings.js';
import { meaning } from '../described/meaning.js';
import type { Dialect } from '../dialect.js';
import { wholeNumber } from '../query-string.js';
import { LOOKUP } from './lookup-names.js';
import { wallTimes } from './unsaved.js';

export interface Lookup {
  condition: Condition;
  /** Given the whole collection, refuses a value that the server might. */
  vouch?(columns: Columns): void;
}

/** For the operators of `filters` that Django spells otherwise. */
const AS_LOOKUP: Record<string, string> = {
  eq: 'exact',
  truthy: 'exact',
  contains: 'icontains',
  startsWith: 'istartswith',
  endsWith: 'iendswith',
};
const PARTS: Record<string, Part> = {
  exact: 'whole',
  contains: 'includes',
  startswith: 'startsWith',
  endswith: 'endsWith',
};
const DATE_PARTS: Record<string, [number, number]> = {
  date: [0, 10],
  year: [0, 4],
  month: [5, 7],
  day: [8, 10],
};

export const pathOf = (name: string): string => name.replaceAll('__', '.');

function lookupFor(dialect: Dialect, param: string): [lookup: string, ...names: string[]] {
  for (const [name, lookups] of Object.entries(dialect.lookups ?? {})) {
    const lookup = lookups.find((one) => param === (one === 'exact' ? name : `${name}__${one}`));
    if (lookup) return [lookup, name];
  }
  const [operator = '', ...names] = meaning(dialect, param);
  const [, name, suffix = ''] = /^(.+)__(\w+)$/.exec(param) ?? [];
  // In `views__gte: 'gte'` the parameter's own name says which field, and which lookup.
  if (names[0] === param && LOOKUP.test(suffix)) {
    const [, field, part] = /^(.+)__(date|year|month|day)$/.exec(name!) ?? [];
    return part ? [`${part}__${suffix}`, field!] : [suffix, name!];
  }
  return [AS_LOOKUP[operator] ?? operator, ...names];
}

function search(names: string[], text: string): Condition {
  // Versions differ on quotes, and on commas between them.
  if (!names.length || /["'\0]/.test(text)) giveUp();
  const finds = (term: string, name: string) => {
    const [, prefix, field] = /^([=^]?)([^@$].*)/.exec(name) ?? giveUp();
    return hasText(
      pathOf(field!),
      prefix ? (prefix === '=' ? 'whole' : 'startsWith') : 'includes',
      term,
      true,
    );
  };
  const terms = text.split(/[\s,]+/).filter(Boolean);
  const among = (some: string[]) =>
    allOf(terms.map((term) => anyOf(some.map((name) => finds(term, name)))));
  if (terms.length < 2) return among(names);
  // In some versions one related record must have all the terms, and in others each may have one.
  return (columns) => {
    const inAny = among(names)(columns);
    const readers = names.map((name) => columns.reader(pathOf(name.replace(/^[=^]/, ''))));
    return (row) => {
      const single = names.filter((_, i) => [readers[i]!(row)].flat().length < 2);
      return (
        inAny(row) && (single.length === names.length || among(single)(columns)(row) || undefined)
      );
    };
  };
}

/** Django gives a row once for each of its related records that passes, unless the view says `distinct()`. */
const atMostOnce =
  (condition: Condition, name: string): Condition =>
  (columns) => {
    const [read, test] = [columns.reader(name), condition(columns)];
    const passes = (member: Json, row: Row) =>
      condition({
        ...columns,
        reader: () => () => member,
        of: () => ({ ...columns.of(name), read: () => member }),
      })(row);
    return (row) => {
      const [truth, value] = [test(row), read(row)];
      const isRepeated =
        truth &&
        Array.isArray(value) &&
        value.filter((member) => passes(member, row) !== false).length > 1;
      return isRepeated ? undefined : truth;
    };
  };

/** Times are sent in the zone in which Django takes them apart. */
function byDatePart(name: string, part: string, relation: Relation, text: string): Condition {
  const valueOf = (wall: string) => +wall.slice(...DATE_PARTS[part]!).replaceAll('-', '');
  const operand =
    part === 'date'
      ? text.length === 10
        ? valueOf(momentOf(text).wall)
        : giveUp()
      : wholeNumber(text);
  if (part === 'year' && (!operand || operand > 9998)) giveUp();
  const meets = (wall: string) => holds(relation, Math.sign(valueOf(wall) - operand));
  return (columns) => {
    const [read, wallsOf] = [columns.reader(name), wallTimes(name, columns)];
    return (row) => read(row) !== null && agreed(wallsOf(read(row)).map(meets));
  };
}

/** A choice that does not exist, or a related record that does not, gets a 400. */
function vouchFor(name: string, operands: string[]): Lookup['vouch'] {
  return (columns) => {
    const { values, types, allowed, isDeclared } = columns.of(name);
    const isOpen = isDeclared || name === 'id' || /boolean|date|time/.test(`${types}`);
    const known = (allowed ?? (isOpen ? operands : values)).map(String);
    if (!operands.every((operand) => known.includes(operand))) giveUp();
  };
}

/** Python spells a boolean with a capital, and the filter takes either. */
const spelled =
  (make: (operands: string[]) => Condition, name: string, operands: string[]): Condition =>
  (columns) => {
    const isBoolean = columns.of(name).types[0] === 'boolean';
    return make(
      operands.map((text) =>
        isBoolean ? text.replace(/^[TF]/, (first) => first.toLowerCase()) : text,
      ),
    )(columns);
  };

/** Django rounds a fraction that is compared with a field of integers, in ways that differ. */
const whole =
  (condition: Condition, name: string, operands: string[]): Condition =>
  (columns) => {
    const { values } = columns.of(name);
    const isOfIntegers = values.every((value) => Number.isInteger(value));
    return isOfIntegers && operands.some((text) => /^-?\d+\.\d*[1-9]/.test(text))
      ? giveUp()
      : condition(columns);
  };

function comparison(name: string, lookup: string, operands: string[]): Condition {
  const [first = '', second = ''] = operands;
  if (lookup === 'exact' || lookup === 'in')
    return spelled((own) => isAmong(name, own), name, operands);
  if (lookup === 'ne') return spelled((own) => isNotAmong(name, own, undefined), name, operands);
  if (lookup === 'range' && operands.length === 2)
    return allOf([compared(name, 'gte', first), compared(name, 'lte', second)]);
  return /^[lg]te?$/.test(lookup) ? compared(name, lookup as Relation, first) : giveUp();
}

/** `undefined` for a filter that is given no value, and so leaves every row in. */
export function filterFor(dialect: Dialect, param: string, given: string[]): Lookup | undefined {
  const [lookup, ...names] = lookupFor(dialect, param);
  const name = pathOf(names[0] ?? '');
  const [text = ''] = given;
  if (given.length > 1) {
    // A filter on many related records takes several of them. Others take the last, or any.
    const condition: Condition = (columns) => {
      const [read, test] = [columns.reader(name), isAmong(name, given)(columns)];
      return (row) => (lookup === 'exact' && Array.isArray(read(row)) ? test(row) : giveUp());
    };
    return { condition, vouch: vouchFor(name, given) };
  }
  if (!text) return undefined;
  if (lookup === 'search') return { condition: search(names, text) };

  const operands = lookup === 'in' || lookup === 'range' ? text.split(',') : [text];
  // Some of Django's fields strip white space, and some do not.
  if (operands.some((operand) => !operand || operand !== operand.trim() || operand.includes('\0')))
    giveUp();
  if (lookup === 'isnull')
    return {
      condition: /^([tT]rue|[fF]alse)$/.test(text) ? isNull(name, /^t/i.test(text)) : giveUp(),
    };
  const [, blind, part] = /^(i?)(contains|startswith|endswith|(?<=i)exact)$/.exec(lookup) ?? [];
  if (part) return { condition: atMostOnce(hasText(name, PARTS[part]!, text, !!blind), name) };
  const [datePart = '', relation = 'eq'] = lookup.split('__');
  if (DATE_PARTS[datePart])
    return { condition: byDatePart(name, datePart, relation as Relation, text) };
  const compares = whole(comparison(name, lookup, operands), name, operands);
  return {
    condition: name.includes('.') ? atMostOnce(compares, name) : compares,
    vouch: /^(exact|in|ne)$/.test(lookup) ? vouchFor(name, operands) : undefined,
  };
}

/** The fields that a filter reads. */
export const fieldsOf = (dialect: Dialect, param: string): string[] =>
  lookupFor(dialect, param)
    .slice(1)
    .map((name) => pathOf(name.replace(/^[=^]/, '')));
