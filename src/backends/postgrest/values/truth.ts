/** Whether a value passes one of PostgREST's tests. */
import { isDoubt } from '../../../model/doubt.js';
import type { Test, Truth } from '../../../model/filter.js';
import type { Json } from '../../../core/json.js';
import type { Column } from './column.js';
import { contains } from './contains.js';
import { isLike, isLikeInAnyCase } from './like.js';

const SIGNS = new Map<string, (sign: number) => boolean>([
  ['gt', (sign) => sign > 0],
  ['gte', (sign) => sign >= 0],
  ['lt', (sign) => sign < 0],
  ['lte', (sign) => sign <= 0],
]);

const OPERATORS = /^(n?eq|[gl]te?|in|is|i?like|cs)$/;

function isTruth(value: Json, operand: string, { kind }: Column): boolean | undefined {
  const word = operand.toLowerCase();
  if (word === 'null') return value === null;
  if ((kind ?? 'boolean') !== 'boolean' || !/^(true|false|unknown)$/.test(word)) return undefined;
  return `${value ?? 'unknown'}` === word;
}

function equalsAny(value: Json, operands: string[], column: Column): boolean | undefined {
  const own = column.comparable(value);
  const others = column.operands(operands);
  return own === undefined || others.has(undefined) ? undefined : others.has(own);
}

/** `undefined` where the server might do anything, such as refuse the operand. */
export function applied(
  { operator, operands }: Test,
  value: Json,
  column: Column,
): Truth | undefined {
  const [operand = ''] = operands;
  const { kind } = column;
  if (!OPERATORS.test(operator)) return undefined;
  if (operator === 'is') return isTruth(value, operand, column);
  if (!operands.length) return false;
  if (value === null) return null;
  if (operator === 'cs')
    return kind === 'array' || kind === 'json'
      ? contains(value, operand, kind === 'array')
      : undefined;
  if (operator.endsWith('like')) {
    if (kind !== 'text' || column.isEnum) return undefined;
    return operator === 'like'
      ? isLike(`${value}`, operand)
      : isLikeInAnyCase(`${value}`, operand, () => column.text().foldsCase);
  }
  const holds = SIGNS.get(operator);
  if (!holds) {
    const isEqual = equalsAny(value, operands, column);
    return operator === 'neq' && isEqual !== undefined ? !isEqual : isEqual;
  }
  const [own, [other]] = [column.comparable(value), column.operands(operands)];
  if (own === undefined || other === undefined) return undefined;
  const sign = column.compare(own, other);
  return isDoubt(sign) ? sign : holds(sign);
}
