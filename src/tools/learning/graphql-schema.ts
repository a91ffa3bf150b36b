/** Reads a GraphQL schema, written in its own language or as the result of an introspection. */
import { readFileSync } from 'node:fs';
import {
  buildClientSchema,
  buildSchema,
  getNamedType,
  getNullableType,
  isAbstractType,
  isInputObjectType,
  isLeafType,
  isListType,
  isNonNullType,
  isObjectType,
  type GraphQLField,
  type GraphQLInputType,
  type GraphQLNamedType,
  type GraphQLObjectType,
  type GraphQLSchema,
  type IntrospectionQuery,
} from 'graphql';
import { larderError } from '../../core/errors.js';
import {
  emptyOutline,
  type FieldOutline,
  type SchemaOutline,
} from '../../core/learning/graphql/outline.js';

/** Input types may hold themselves, as a filter does. */
const MAX_INPUT_DEPTH = 3;
const BLANKS: Record<string, string> = { Boolean: 'false', Int: '0', Float: '0' };

export const isSchemaFile = (file: string): boolean =>
  /\.(graphqls?|gql)$/i.test(file) ||
  (/\.json$/i.test(file) &&
    /^\s*\{\s*("data"\s*:\s*\{\s*)?"__schema"/.test(readFileSync(file, 'utf8')));

function schemaIn(file: string): GraphQLSchema {
  const text = readFileSync(file, 'utf8');
  try {
    // A schema may use directives that only its server defines.
    if (!/\.json$/i.test(file)) return buildSchema(text, { assumeValid: true });
    const json = JSON.parse(text) as IntrospectionQuery & { data?: IntrospectionQuery };
    return buildClientSchema(json.data ?? json);
  } catch (error) {
    throw larderError(
      'bad-argument',
      `${file}: this is not a GraphQL schema. ${(error as Error).message}`,
    );
  }
}

function pathsOf(inputs: readonly { name: string; type: GraphQLInputType }[], depth = 1): string[] {
  return inputs.flatMap(({ name, type }) => {
    const inner = getNullableType(type);
    if (!isInputObjectType(inner) || depth === MAX_INPUT_DEPTH) return name;
    return pathsOf(Object.values(inner.getFields()), depth + 1).map((path) => `${name}.${path}`);
  });
}

function typeAt(type: GraphQLNamedType | undefined, name: string): GraphQLNamedType | undefined {
  return isObjectType(type) ? getNamedType(type.getFields()[name]?.type) : undefined;
}

function outlineOfField({ type, args }: GraphQLField<unknown, unknown>): FieldOutline {
  const named = getNamedType(type);
  const rows = typeAt(named, 'id')
    ? undefined
    : (typeAt(typeAt(named, 'edges'), 'node') ?? typeAt(named, 'nodes'));
  const isList = isListType(getNullableType(type));
  return {
    type: isLeafType(named) ? undefined : (rows ?? named).name,
    isList: isList || !!rows,
    blank: isNonNullType(type) ? (isList ? '[]' : BLANKS[named.name]) : 'null',
    inputs: pathsOf(args),
  };
}

const fieldsOf = (type?: GraphQLObjectType | null) =>
  new Map(Object.values(type?.getFields() ?? {}).map((one) => [one.name, outlineOfField(one)]));

export function readSchema(file: string): SchemaOutline {
  const schema = schemaIn(file);
  if (!schema.getQueryType())
    throw larderError('bad-argument', `${file}: this schema has no Query type.`);
  const outline = {
    ...emptyOutline(),
    queries: fieldsOf(schema.getQueryType()),
    mutations: fieldsOf(schema.getMutationType()),
  };
  for (const type of Object.values(schema.getTypeMap()).filter(
    ({ name }) => !name.startsWith('__'),
  )) {
    if (isAbstractType(type))
      outline.possibleTypes[type.name] = schema.getPossibleTypes(type).map(({ name }) => name);
    if (isObjectType(type)) outline.types.set(type.name, fieldsOf(type));
    if (typeAt(type, 'id')?.name === 'Int') outline.numbered.add(type.name);
  }
  for (const [name, { type = '', isList, inputs }] of outline.queries) {
    if (isList || `${inputs}` !== 'id') continue;
    // Relay's specification of `node` demands ids that no two records share.
    const isNode = name === 'node' && type === 'Node';
    const isNamedAsType = new RegExp(`^(get_?)?${type}(_?by_?(id|pk))?$`, 'i').test(name);
    if (isNode || (isNamedAsType && outline.types.get(type)?.has('id')))
      outline.lookups[name] = type;
    if (isNode) outline.globalIds = true;
  }
  return outline;
}
