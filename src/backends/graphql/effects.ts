/** What a mutation does to the records, as plain JSON that can be stored, and have its temporary ids replaced. */
import { field, isRow, parseJson, printJson, type Json, type Row } from '../../core/json.js';
import type { Declaration } from '../../core/protocols/declarations.js';
import type { NormalizeOptions } from '../../core/protocols/options.js';
import { Graph } from './graph.js';

export interface ListMove {
  kind: 'enters' | 'leaves';
  /** The record, or for a connection an edge that holds it. */
  record: Row;
  list: string;
  of?: Row;
  when?: Row;
  at?: 'start' | 'end';
}

/** That of one field of a mutation. */
export interface Effect {
  /** Values that hold records, at any depth. The later prevail. */
  values: Json[];
  /** Those of them that it makes. */
  created: Row[];
  deleted: Row[];
  moves: ListMove[];
}

export const keyOfRow = (graph: Graph, row: Json | undefined): string | undefined =>
  isRow(row) ? graph.keyOf(typeOfRow(row), (name) => field(row, name)) : undefined;

export const typeOfRow = ({ __typename }: Row): string | undefined =>
  typeof __typename === 'string' ? __typename : undefined;

function* rowsIn(value: Json | undefined): Generator<Row> {
  if (isRow(value)) yield value;
  if (Array.isArray(value) || isRow(value))
    for (const inner of Object.values(value)) yield* rowsIn(inner);
}

const asJson = (value: unknown): Json => parseJson(printJson(value ?? null)) ?? null;

export function declaredEffect(options: NormalizeOptions, declaration: Declaration): Effect {
  const graph = new Graph(options);
  const moves = declaration.moves.map((move) => asJson(move) as Row & ListMove);
  const values = [...moves.map(({ record }) => record), asJson(declaration.result)];
  const keyOnly = (row: Row): Row =>
    Object.fromEntries(
      ['__typename', ...graph.keyFieldsOf(typeOfRow(row))].flatMap((name) =>
        name in row ? [[name, row[name]!]] : [],
      ),
    );
  const isNew = (row: Row) => declaration.ids.some((id) => keyOfRow(graph, row)?.includes(`${id}`));
  return {
    values,
    created: [...rowsIn(values)].filter(isNew).map(keyOnly),
    deleted: declaration.deleted.map(asJson).filter(isRow),
    moves,
  };
}
