/** What a recording shows of a schema. It keeps names, and of values only `null`, booleans and empty lists. */
import { byKey, selectedBy } from '../../../backends/graphql/groups.js';
import { field, isRow, type Json, type Row } from '../../json.js';
import type { Field, Operation } from '../../protocols/graphql/operation.js';
import { emptyOutline, type FieldOutline, type SchemaOutline } from './outline.js';

const isName = (text: unknown): text is string =>
  typeof text === 'string' && /^[a-z]\w*$/i.test(text);

const pathsIn = (input: Row): string[] =>
  Object.entries(input)
    .filter(([name]) => isName(name))
    .flatMap(([name, value]) =>
      isRow(value) ? pathsIn(value).map((path) => `${name}.${path}`) : name,
    );

function blankOf(value: Json): string | undefined {
  if (Array.isArray(value)) return value.length ? undefined : '[]';
  return value === null || typeof value === 'boolean' ? `${value}` : undefined;
}

export function outlineOfCalls(calls: { operation: Operation; data: Row }[]): SchemaOutline {
  const outline = emptyOutline();
  /** By root field, the types that it gave for the `id` that it was asked; `undefined` once it gave another. */
  const lookedUp = new Map<string, Set<string | undefined>>();

  /** Gives the type. That of a connection is its rows'. */
  function noteObject(row: Row, selected: Field[], path: string): Omit<FieldOutline, 'inputs'> {
    const type = isName(row.__typename) ? row.__typename : `?${path}`;
    const fields = outline.types.get(type) ?? new Map<string, FieldOutline>();
    outline.types.set(type, fields);
    noteFields(fields, row, selected, path);
    if (typeof row.id === 'number') outline.numbered.add(type);
    const edge = outline.types.get(fields.get('edges')?.type ?? '');
    const rows = fields.has('id') ? undefined : (fields.get('nodes') ?? edge?.get('node'));
    return rows ? { type: rows.type, isList: true } : { type };
  }

  function noteFields(
    fields: Map<string, FieldOutline>,
    row: Row,
    selected: Field[],
    path: string,
  ) {
    for (const [key, same] of byKey(selected)) {
      const [{ name, input }, value, inner] = [same[0]!, field(row, key), selectedBy(same)];
      if (value === undefined || name === '__typename') continue;
      const objects = inner ? [value].flat().filter(isRow) : [];
      const shapes = objects.map((one) => noteObject(one, inner!, `${path}.${name}`));
      const known = fields.get(name);
      fields.set(name, {
        ...known,
        ...(Array.isArray(value) && { isList: true }),
        ...shapes[0],
        blank:
          known?.blank ??
          (value === null || path.startsWith('mutation') ? blankOf(value) : undefined),
        inputs: [...new Set([...(known?.inputs ?? []), ...pathsIn(input)])],
      });
    }
  }

  for (const { operation, data } of calls) {
    const { kind, fields } = operation;
    noteFields(kind === 'mutation' ? outline.mutations : outline.queries, data, fields, kind);
    for (const { key, name, input } of kind === 'query' ? fields : []) {
      const row = field(data, key);
      if (!isRow(row) || `${Object.keys(input)}` !== 'id') continue;
      const isAsked = `${row.id}` === `${input.id}` && isName(row.__typename);
      lookedUp.set(
        name,
        (lookedUp.get(name) ?? new Set()).add(isAsked ? `${row.__typename}` : undefined),
      );
    }
  }
  for (const [name, [type, ...others]] of lookedUp)
    if (type && !others.length && name !== 'node') outline.lookups[name] = type;
  return outline;
}
