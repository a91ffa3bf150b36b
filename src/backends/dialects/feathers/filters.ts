/** Equality, `$in`, `$nin`, `$ne`, ranges, `$or` and `$and`. */
import { Digits, type Json } from '../../../core/json.js';
import { giveUp } from '../../../model/doubt.js';
import {
  allOf,
  anyOf,
  compared,
  hasText,
  isAmong,
  isNotAmong,
  type Condition,
  type Relation,
  type Agreed,
} from '../database/conditions.js';
import { meaning } from '../described/meaning.js';
import type { Dialect } from '../dialect.js';
import { branch, items, leaf, type Node, type Tree } from './brackets.js';

/** A dot means a table to one adapter and a path to another. */
export const fieldName = (name: string): string =>
  /^[\p{L}_][\p{L}\d_]*$/u.test(name) ? name : giveUp();

/** Whether the service gives a query's text the type of this field. */
export type Converts = (name: string) => Agreed;

/** How JSON shows MongoDB's dates and object ids. */
const MAY_BE_OBJECT = /^(\d{4}-\d\d-\d\dT[\d:.]+Z|[\da-f]{24})$/;

/** Whether the store may hold the value as something else than text, which no text equals or lies beside. */
function mayBeTyped(dialect: Dialect, name: string, value: Json): boolean {
  if (Array.isArray(value)) return value.some((item) => mayBeTyped(dialect, name, item));
  if (typeof value !== 'string') return typeof value !== 'object' || value instanceof Digits;
  const isText = dialect.database === 'memory' || dialect.fields?.[name] === 'text';
  return !isText && MAY_BE_OBJECT.test(value);
}

function operation(
  dialect: Dialect,
  converts: Converts,
  name: string,
  operator: string,
  node: Node,
): Condition {
  const whenNull = dialect.database && dialect.database === 'memory';
  const isList = operator === '$in' || operator === '$nin';
  const isNegative = operator === '$ne' || operator === '$nin';
  const operands = isList ? items(node).map(leaf) : [leaf(node)];
  const condition = /^\$[lg]te?$/.test(operator)
    ? compared(name, operator.slice(1) as Relation, operands[0]!)
    : /^\$(eq|in)$/.test(operator)
      ? isAmong(name, operands)
      : isNegative
        ? isNotAmong(name, operands, whenNull)
        : giveUp();
  return (columns) => {
    const { allowed, read, values } = columns.of(name);
    // The query's schema refuses these.
    const isRefused = (text: string) =>
      allowed
        ? !allowed.map(String).includes(text)
        : /^-?\d+\./.test(text) && values.every(Number.isInteger);
    const test = operands.some(isRefused) ? giveUp() : condition(columns);
    return (row) => {
      const truth = test(row);
      if (truth === isNegative || !mayBeTyped(dialect, name, read(row))) return truth;
      const isConverted = converts(name);
      return isConverted === undefined ? undefined : isConverted ? truth : isNegative;
    };
  };
}

/** An entry such as `status: 'eq'` says nothing new, and leaves the field its operators. */
const isOwnFilter = ({ filters }: Dialect, key: string): boolean =>
  filters?.[key] !== undefined && filters[key] !== 'eq';

/** A parameter that a hook of the API's own gives its meaning. */
function ownFilter(dialect: Dialect, param: string, node: Node): Condition {
  const [operator = '', ...names] = meaning(dialect, param);
  const [name = ''] = names;
  if (operator === 'in') return isAmong(name, leaf(node).split(','));
  if (/^(eq|ne|[lg]te?)$/.test(operator))
    return operation(dialect, () => true, name, `$${operator}`, node);
  const part = operator === 'contains' || operator === 'search' ? 'includes' : operator;
  if (!name || (part !== 'includes' && part !== 'startsWith' && part !== 'endsWith')) giveUp();
  return anyOf(names.map((one) => hasText(one, part, leaf(node), true)));
}

export function conditionOf(dialect: Dialect, tree: Tree, converts: Converts): Condition {
  return allOf(
    [...tree].map(([key, node]) => {
      if (key === '$or' || key === '$and')
        return (key === '$or' ? anyOf : allOf)(
          items(node).map((item) => conditionOf(dialect, branch(item), converts)),
        );
      if (isOwnFilter(dialect, key)) return ownFilter(dialect, key, node);
      if (typeof node === 'string')
        return operation(dialect, converts, fieldName(key), '$eq', node);
      return allOf(
        [...node].map(([operator, operand]) =>
          operator === '$eq'
            ? giveUp()
            : operation(dialect, converts, fieldName(key), operator, operand),
        ),
      );
    }),
  );
}

/** The fields that a query's filters read. */
export const fieldsIn = (dialect: Dialect, tree: Tree): string[] =>
  [...tree].flatMap(([key, node]) => {
    if (key === '$or' || key === '$and')
      return items(node).flatMap((item) => fieldsIn(dialect, branch(item)));
    return isOwnFilter(dialect, key) ? meaning(dialect, key).slice(1) : key;
  });

/** Takes the parameters for sorting, paging and selecting out of a query. Each one left must be a filter. */
export const takeControls = (tree: Tree): (Node | undefined)[] =>
  ['$sort', '$limit', '$skip', '$select'].map((name) => {
    const node = tree.get(name);
    tree.delete(name);
    return node;
  });

const spelling = (node: Node): string =>
  typeof node === 'string'
    ? node
    : JSON.stringify([...node].map(([key, inner]) => [key, spelling(inner)]));

/** What a row must pass, part by part, each with its spelling. Each operator of a field is one. */
export const partsOf = (tree: Tree): [spelling: string[], part: Tree][] =>
  [...tree].flatMap(([key, node]) => {
    const parts =
      typeof node === 'string' || key.startsWith('$')
        ? [node]
        : [...node].map((one) => new Map([one]));
    return parts.map((part): [string[], Tree] => [[key, spelling(part)], new Map([[key, part]])]);
  });
