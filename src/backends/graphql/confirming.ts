/** What a mutation has done, by the server's reply and its declaration. */
import { field, isRow, parseJson, printJson, type Json, type Row } from '../../core/json.js';
import type { Declaration } from '../../core/protocols/declarations.js';
import type { Field } from '../../core/protocols/graphql/operation.js';
import { queuedResult } from '../../core/protocols/graphql/results.js';
import type { NormalizeOptions } from '../../core/protocols/options.js';
import { pathsTo } from '../../core/protocols/protocol.js';
import { possibleIds, replaceInJson } from '../../core/records/temporary-ids.js';
import { declaredEffect, keyOfRow, type Effect } from './effects.js';
import { Graph, Item, type Value } from './graph.js';
import { observe } from './observing.js';

/** The records in the result of one field, under their cells' names. What no record holds is left out, as a token would be. */
function recordsIn(options: NormalizeOptions, roots: Field[], data: Row): Row[] {
  const graph = new Graph({ ...options, lookups: undefined });
  observe(graph, roots, data, { rank: 0 });
  const found = new Set<Item>();

  const rowOf = (item: Item, cells: string[]): Row =>
    Object.fromEntries(
      cells
        .filter((cell) => item.cells.has(cell))
        .map((cell) => [cell, jsonOf(item.newest(cell)!)]),
    );

  function jsonOf(value: Value): Json {
    if (Array.isArray(value)) return value.map(jsonOf);
    if (!(value instanceof Item)) return value;
    if (value.key === undefined) return rowOf(value, [...value.cells.keys()]);
    found.add(value);
    return rowOf(value, ['__typename', ...graph.keyFieldsOf(value.type)]);
  }

  rowOf(graph.root, [...graph.root.cells.keys()]);
  // The set grows as its records are written out.
  const rows: Row[] = [];
  for (const record of found) rows.push(rowOf(record, [...record.cells.keys()]));
  return rows;
}

/** A server may refuse under a 200 and with no `errors`: by `false`, by `null`, by another type, or by a list of complaints. */
function isAsDeclared(
  declared: Json | undefined,
  real: Json | undefined,
  isRecord: (row: Row) => boolean,
): boolean {
  if (declared == null || real === undefined) return true;
  if (real === null) return false;
  if (typeof declared === 'boolean') return declared === real;
  if (Array.isArray(declared)) return declared.length > 0 || !(real as Json[]).length;
  if (!isRow(declared) || !isRow(real)) return true;
  if (declared.__typename && real.__typename && declared.__typename !== real.__typename)
    return false;
  return (
    isRecord(real) ||
    Object.keys(declared).every((key) => isAsDeclared(declared[key], real[key], isRecord))
  );
}

/**
 * The effect of a field that the server has run. `roots` are those with its key. The declaration adds what the
 * reply does not select, if the reply bears it out, and has the real id for each temporary one.
 */
export function confirmedEffect(
  options: NormalizeOptions,
  roots: Field[],
  data: Row,
  declare: (name: string, input: unknown) => Declaration,
): Effect {
  const graph = new Graph(options);
  const { key } = roots[0]!;
  let declaration: Declaration | undefined;
  const expected = queuedResult(
    roots,
    (name, input) => (declaration = declare(name, input)).result,
  ).data;
  const told = recordsIn(options, roots, data);
  const asTold: Effect = { values: told, created: [], deleted: [], moves: [] };
  if (
    !declaration ||
    !isAsDeclared(field(expected, key), data[key], (row) => !!keyOfRow(graph, row))
  )
    return asTold;

  const realIds = new Map(
    declaration.ids.map((id) => {
      const real = pathsTo(expected, id)[0]?.reduce<Json | undefined>(
        (value, step) => (value as Row | undefined)?.[step],
        data,
      );
      return [`${id}`, real == null ? undefined : printJson(real)];
    }),
  );
  const text = replaceInJson(printJson(declaredEffect(options, declaration)), (id) =>
    realIds.get(id),
  );
  if (possibleIds(text).some((id) => realIds.has(id))) return asTold;
  const effect = parseJson(text) as Row & Effect;
  return { ...effect, values: [...effect.values, ...told] };
}
