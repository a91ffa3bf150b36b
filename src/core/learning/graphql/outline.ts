/** As much of a GraphQL schema as a first configuration needs. A recording shows a part of it. */

export interface FieldOutline {
  /** The type of the object, or of a list's or a connection's rows. Absent for a leaf. */
  type?: string;
  isList?: boolean;
  /** The source of the value that a new record is likeliest to have. */
  blank?: string;
  /** The paths of its arguments, such as `id` and `input.title`. */
  inputs: string[];
}

export interface SchemaOutline {
  /** The fields of each object type. A name that starts with `?` stands in for one that no reply gave. */
  types: Map<string, Map<string, FieldOutline>>;
  queries: Map<string, FieldOutline>;
  mutations: Map<string, FieldOutline>;
  lookups: Record<string, string>;
  possibleTypes: Record<string, string[]>;
  globalIds?: boolean;
  /** The types whose `id` is a number in JSON. */
  numbered: Set<string>;
}

export const emptyOutline = (): SchemaOutline => ({
  types: new Map(),
  queries: new Map(),
  mutations: new Map(),
  lookups: {},
  possibleTypes: {},
  numbered: new Set(),
});

export const isRecordType = ({ types }: SchemaOutline, type = '?'): boolean =>
  !type.startsWith('?') && !!types.get(type)?.has('id');
