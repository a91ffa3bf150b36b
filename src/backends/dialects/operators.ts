import type { Dialect } from './dialect.js';

/** The operators that a `where` tree may hold. */
export const COMPARISONS = [
  'eq',
  'ne',
  'lt',
  'lte',
  'gt',
  'gte',
  'in',
  'contains',
  'startsWith',
  'endsWith',
];

/** A filter for each operator, named by a field, the separator and the operator: `views_gte`. */
export const suffixed = (operators: string[], separator: string) =>
  Object.fromEntries(operators.map((name) => [`*${separator}${name}`, name])) as Dialect['filters'];
