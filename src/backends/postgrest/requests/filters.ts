/** PostgREST's filters, as they stand in a URL. */
import { giveUp } from '../../../model/doubt.js';
import { testOf, type Filter, type Group, type Test } from '../../../model/filter.js';

/** A column's name, bare or quoted. */
export const NAME = String.raw`(?:"[^"\\]+"|[\p{L}\p{N}_$]+(?:[ -][\p{L}\p{N}_$]+)*)`;
const QUOTED = String.raw`"(?:[^"\\]|\\.)*"`;
const MAX_NESTING = 20;

export const unquoted = (text: string): string =>
  new RegExp(`^${QUOTED}$`, 's').test(text) ? text.slice(1, -1).replace(/\\(.)/gs, '$1') : text;

/** Splits at the commas that are outside quotes and brackets. */
export function splitList(text: string): string[] {
  const parts = [''];
  let depth = 0;
  for (const [token] of text.matchAll(new RegExp(`(?<=^|[.,(:{[\\s])${QUOTED}|.`, 'gs'))) {
    if (token === '(' || token === '{') depth++;
    if (token === ')' || token === '}') depth--;
    if (depth < 0 || depth > MAX_NESTING) giveUp();
    if (token === ',' && !depth) parts.push('');
    else parts[parts.length - 1] += token;
  }
  return depth ? giveUp() : parts;
}

function listIn(operand: string): string[] {
  const inner = /^\([ \t]*(.*)\)$/s.exec(operand)?.[1] ?? giveUp();
  const items = [...`${inner},`.matchAll(new RegExp(`(${QUOTED}|[^,]*),`, 'gs'))].map(([, item]) =>
    /^[^"].*\)|^\)/s.test(item!) ? giveUp() : unquoted(item!),
  );
  // The server reads a lone empty text as no item.
  return items.length === 1 && !items[0] ? [] : items;
}

/** `field` may go on into a JSON value. Only within a group do quotes hold an operand together. */
function parseTest(field: string, value: string, isInGroup: boolean): Test {
  const [, name, path] = new RegExp(`^(${NAME})(->.+)?$`, 'u').exec(field) ?? giveUp();
  const [, not, operator, operand] =
    /^(not\.)?([a-z]+(?:\(\w+\))?)\.(.*)$/s.exec(value) ?? giveUp();
  const isList = operator === 'in';
  if (isInGroup && !isList && /^[^"{].*[,)]|^""$/s.test(operand!)) giveUp();
  const operands = isList ? listIn(operand!) : [isInGroup ? unquoted(operand!) : operand!];
  return testOf(unquoted(name!), (path ?? '') + operator, operands, !!not);
}

function parseGroup(name: string, list: string): Group {
  const inner = /^\((.+)\)$/s.exec(list)?.[1] ?? giveUp();
  const parts = splitList(inner).map((part) => {
    const [, nested, rest] = /^\s*((?:not\.)?(?:and|or))(\(.*\))$/s.exec(part) ?? [];
    if (nested) return parseGroup(nested, rest!);
    const [, field, value] = /^\s*("[^"]*"|[^.]*)\.(.*)$/s.exec(part) ?? giveUp();
    return parseTest(field!, value!, true);
  });
  return {
    logic: name.endsWith('or') ? 'or' : 'and',
    parts,
    isNegated: name.startsWith('not.'),
    text: `${name}(${parts.map(({ text }) => text).join()})`,
    columns: parts.flatMap(({ columns }) => columns),
  };
}

export const isGroupName = (name: string): boolean => /^(not\.)?(and|or)$/.test(name);

export const parseFilter = (name: string, value: string): Filter =>
  isGroupName(name) ? parseGroup(name, value) : parseTest(name, value, false);
