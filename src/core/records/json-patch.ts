/** JSON Patch, RFC 6902. */
import { field, isRow, sameJson, type Json, type Row } from '../json.js';

class Misfit extends Error {}

function misfit(): never {
  throw new Misfit();
}

const stepsOf = (pointer: Json | undefined): string[] =>
  typeof pointer === 'string' && pointer.startsWith('/')
    ? pointer
        .slice(1)
        .split('/')
        .map((step) => step.replaceAll('~1', '/').replaceAll('~0', '~'))
    : misfit();

const indexIn = (step: string): number => (/^(0|[1-9]\d*)$/.test(step) ? Number(step) : misfit());

function read(value: Json, steps: string[]): Json {
  return steps.reduce((parent, step) => {
    const child = Array.isArray(parent) ? parent[indexIn(step)] : field(parent, step);
    return child === undefined ? misfit() : child;
  }, value);
}

/** Puts `value` at the path, or without one removes what is there. `inserts` moves an array's items up. */
function write(parent: Json, [step, ...rest]: string[], value?: Json, inserts = false): Json {
  const isLast = !rest.length;
  const old = isLast && inserts ? null : read(parent, [step!]);
  const next = isLast ? value : write(old, rest, value, inserts);
  if (Array.isArray(parent)) {
    const index = step === '-' ? parent.length : indexIn(step!);
    if (index > parent.length) misfit();
    const following = parent.slice(isLast && inserts ? index : index + 1);
    return [...parent.slice(0, index), ...(next === undefined ? [] : [next]), ...following];
  }
  if (!isRow(parent)) misfit();
  if (next !== undefined) return { ...parent, [step!]: next };
  return Object.fromEntries(Object.entries(parent).filter(([name]) => name !== step));
}

function afterOperation(record: Json, operation: Json): Json {
  const path = stepsOf(field(operation, 'path'));
  const from = () => stepsOf(field(operation, 'from'));
  const given = field(operation, 'value');
  const value = () => (given === undefined ? misfit() : given);
  switch (field(operation, 'op')) {
    case 'add':
      return write(record, path, value(), true);
    case 'replace':
      return write(record, path, value());
    case 'remove':
      return write(record, path);
    case 'copy':
      return write(record, path, read(record, from()), true);
    case 'move':
      return write(write(record, from()), path, read(record, from()), true);
    case 'test':
      return sameJson(read(record, path), value()) ? record : misfit();
    default:
      return misfit();
  }
}

/** `undefined` if the operations are not a JSON Patch, or do not fit this record. */
export function withJsonPatch(record: Row, operations: Json[]): Row | undefined {
  try {
    return operations.reduce(afterOperation, record) as Row;
  } catch (error) {
    if (error instanceof Misfit) return undefined;
    throw error;
  }
}
