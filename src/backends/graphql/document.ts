/** Reads the operation that a call names, with graphql-js's parser. */
import {
  parse,
  type ArgumentNode,
  type DirectiveNode,
  type FieldNode,
  type FragmentDefinitionNode,
  type ObjectFieldNode,
  type OperationDefinitionNode,
  type SelectionSetNode,
  type ValueNode,
} from 'graphql';
import { field, parseJson, plainJson, printJson, type Json, type Row } from '../../core/json.js';
import { Lru } from '../../core/lru.js';
import { once } from '../../core/once.js';
import { inOrder } from '../../core/protocols/canonical.js';
import type { Field, Operation } from '../../core/protocols/graphql/operation.js';

const MAX_DOCUMENTS = 200;
/** Fragments that spread each other can make a short document stand for a vast one. */
const MAX_SPREADS = 10_000;

/** These say whether and when a field is sent, and never what it is. */
const NEUTRAL = ['include', 'skip', 'defer', 'stream', 'connection'];
const NEUTRAL_EXTENSIONS = ['persistedQuery', 'clientLibrary'];

interface Document {
  operations: OperationDefinitionNode[];
  fragments: Map<string, FragmentDefinitionNode>;
  isIncremental: boolean;
  /** A directive that may change values stands on more than one field. */
  hasWideDirective: boolean;
}

const isTelling = ({ name }: DirectiveNode) => !NEUTRAL.includes(name.value);

/** Throws for one that no server would run: bad syntax, or a fragment that is missing or holds itself. */
function parseDocument(text: string): Document {
  const { definitions } = parse(text, { noLocation: true });
  const operations = definitions.filter((one) => one.kind === 'OperationDefinition');
  const named = definitions.filter((one) => one.kind === 'FragmentDefinition');
  const fragments = new Map(named.map((fragment) => [fragment.name.value, fragment]));
  const document = { operations, fragments, isIncremental: false, hasWideDirective: false };
  const checked = new Set<string>();

  function check({ selections }: SelectionSetNode, open: string[]): void {
    for (const node of selections) {
      const { directives = [] } = node;
      document.isIncremental ||= directives.some(({ name }) => /^(defer|stream)$/.test(name.value));
      document.hasWideDirective ||= node.kind !== 'Field' && directives.some(isTelling);
      if (node.kind === 'FragmentSpread') checkFragment(node.name.value, open);
      else if (node.selectionSet) check(node.selectionSet, open);
    }
  }

  function checkFragment(name: string, open: string[]): void {
    const fragment = fragments.get(name);
    if (!fragment || open.includes(name)) throw new SyntaxError(`${name} cannot be spread.`);
    if (!checked.has(name)) check(fragment.selectionSet, [...open, name]);
    checked.add(name);
  }

  for (const { selectionSet } of operations) check(selectionSet, []);
  document.hasWideDirective ||= [...operations, ...named].some(({ directives }) =>
    directives?.some(isTelling),
  );
  return document;
}

type Variables = (name: string) => Json | undefined;

/** The library's own function would round a long integer. */
function valueOf(node: ValueNode, variables: Variables): Json | undefined {
  switch (node.kind) {
    case 'Variable':
      return variables(node.name.value);
    case 'NullValue':
      return null;
    case 'IntValue':
    case 'FloatValue':
      return parseJson(node.value);
    case 'ListValue':
      return node.values.map((item) => valueOf(item, variables) ?? null);
    case 'ObjectValue':
      return rowOf(node.fields, variables);
    default:
      return node.value;
  }
}

function rowOf(pairs: readonly (ArgumentNode | ObjectFieldNode)[] = [], variables: Variables): Row {
  const entries = pairs.map(({ name, value }) => [name.value, valueOf(value, variables)]);
  return Object.fromEntries(entries.filter(([, value]) => value !== undefined)) as Row;
}

/** How a name with arguments is written in `Field.cell`. */
export const cellOf = (name: string, input: Row): string =>
  Object.keys(input).length ? `${name}(${printJson(inOrder(plainJson(input)))})` : name;

function fieldsIn(root: SelectionSetNode, { fragments }: Document, variables: Variables): Field[] {
  const isIncluded = (directives: readonly DirectiveNode[] = []) =>
    directives.every(({ name, arguments: given }) => {
      if (name.value === 'skip') return !rowOf(given, variables).if;
      return name.value !== 'include' || rowOf(given, variables).if;
    });

  function fieldOf(node: FieldNode, on: string[]): Field {
    const { alias, name, selectionSet, directives = [] } = node;
    const input = rowOf(node.arguments, variables);
    const marks = directives
      .filter(isTelling)
      .map((mark) => `@${cellOf(mark.name.value, rowOf(mark.arguments, variables))}`);
    return {
      key: (alias ?? name).value,
      name: name.value,
      input,
      cell: cellOf(name.value, input) + marks.join(''),
      on,
      selected: selectionSet && once(() => spread(selectionSet, [], new Set())),
    };
  }

  function spread({ selections }: SelectionSetNode, on: string[], done: Set<string>): Field[] {
    return selections.flatMap((node) => {
      if (!isIncluded(node.directives)) return [];
      if (node.kind === 'Field') return fieldOf(node, on);
      const fragment = node.kind === 'InlineFragment' ? node : fragments.get(node.name.value)!;
      if (node.kind === 'FragmentSpread') {
        const name = `${node.name.value} ${on}`;
        if (done.has(name)) return [];
        if (done.add(name).size > MAX_SPREADS) throw new RangeError('The document is too large.');
      }
      const type = fragment.typeCondition?.name.value;
      return spread(fragment.selectionSet, type && !on.includes(type) ? [...on, type] : on, done);
    });
  }

  // In a valid document, every fragment at the top is for the root's own type.
  return spread(root, [], new Set()).map((top) => ({ ...top, on: [] }));
}

function operationIn(document: Document, text: string, call: Json): Operation | undefined {
  const wanted = field(call, 'operationName');
  const chosen = document.operations.filter(({ name }) => !wanted || name?.value === wanted);
  // Some servers run a document's only operation under any name.
  const [node, rival] = chosen.length ? chosen : document.operations;
  if (!node || rival) return undefined;
  const stated = field(call, 'variables');
  const given = typeof stated === 'string' ? parseJson(stated) : stated;
  const definitions = node.variableDefinitions ?? [];

  function variables(name: string): Json | undefined {
    const value = field(given, name);
    if (value !== undefined) return value;
    const usual = definitions.find(({ variable }) => variable.name.value === name)?.defaultValue;
    return usual && valueOf(usual, variables);
  }

  const lacksVariable = definitions.some(
    ({ type, variable }) => type.kind === 'NonNullType' && variables(variable.name.value) == null,
  );
  const hasExtension = Object.keys(field(call, 'extensions') ?? {}).some(
    (name) => !NEUTRAL_EXTENSIONS.includes(name),
  );
  return {
    kind: node.operation,
    fields: fieldsIn(node.selectionSet, document, variables),
    document: text,
    isIncremental: document.isIncremental,
    isPlain: !document.hasWideDirective && !hasExtension && !lacksVariable,
  };
}

/** `undefined` for a call that no server would run. */
export type ReadOperation = (document: string, call: Json) => Operation | undefined;

/** The function remembers the documents that it has parsed. */
export function createOperationReader(): ReadOperation {
  const documents = new Lru<string, Document>();
  return (text, call) => {
    try {
      const document = documents.get(text) ?? parseDocument(text);
      documents.set(text, document, 0);
      documents.trim(MAX_DOCUMENTS, 0);
      return operationIn(document, text, call);
    } catch {
      // The server will say what is wrong with it.
      return undefined;
    }
  };
}
