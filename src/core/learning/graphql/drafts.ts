/** A first draft of a mutation's declaration. It goes by names, so it is for a person to read before it runs. */
import { Code, sourceOf } from '../source.js';
import { isRecordType, type FieldOutline, type SchemaOutline } from './outline.js';

const DELETES = /^(delete|remove|destroy)_?|_?(Delete|Remove|Destroy)$/;
const WIDTH = 80;

const lastOf = (path: string) => path.split('.').at(-1)!;

/** An input object may be left out. */
const argument = (path: string) => `input.${path.replaceAll('.', '?.')}`;

function objectOf(members: string[], lead = ''): string[] {
  const line = `${lead}{ ${members.join(', ')} }`;
  return line.length < WIDTH ? [line] : [`${lead}{`, ...members.map((one) => `  ${one},`), '}'];
}

const statement = (lines: string[]) => [...lines.slice(0, -1), `${lines.at(-1)};`];

/** The lists at the root that have this type, and those of an object that a field with no arguments gives. */
function listsOf(outline: SchemaOutline, type: string): string[] {
  const holds = ([, one]: [string, FieldOutline]) =>
    one.isList && (one.type === type || outline.possibleTypes[one.type ?? '']?.includes(type));
  const within = (fields?: Map<string, FieldOutline>) =>
    [...(fields ?? [])].filter(holds).map(([name]) => name);
  const nested = [...outline.queries]
    .filter(([, { isList, inputs }]) => !isList && !inputs.length)
    .flatMap(([name, root]) =>
      within(outline.types.get(root.type ?? '')).map((list) => `${name}.${list}`),
    );
  const roots = within(outline.queries);
  return roots.length ? roots : nested;
}

function recordMembers(
  outline: SchemaOutline,
  type: string,
  inputs: string[],
  id?: string,
): string[] {
  const newId = outline.numbered.has(type) ? 'newId()' : 'String(newId())';
  const members = [...outline.types.get(type)!].flatMap(
    ([name, { blank, type: linked, inputs: own }]) => {
      if (name === 'id' || own.length) return [];
      const given = inputs.find((path) => lastOf(path) === (linked ? `${name}Id` : name));
      if (!given || (linked && !isRecordType(outline, linked)))
        return id || !blank ? [] : `${name}: ${blank}`;
      const value = linked
        ? `${argument(given)} && { __typename: ${sourceOf(linked)}, id: ${argument(given)} }`
        : argument(given);
      if (id || !blank) return `${name}: ${value}`;
      return `${name}: ${linked ? `(${value})` : value} ?? ${blank}`;
    },
  );
  return [`__typename: ${sourceOf(type)}`, `id: ${id ? argument(id) : newId}`, ...members];
}

export function draftOf(outline: SchemaOutline, name: string, mutation: FieldOutline): Code | null {
  const { inputs, type: result = '', blank, isList } = mutation;
  const isBare = isRecordType(outline, result);
  const payload = isBare ? [] : [...(outline.types.get(result) ?? [])];
  const [holder, held] =
    payload.find(([, one]) => !one.isList && isRecordType(outline, one.type)) ?? [];
  const named = [...outline.types.keys()].find(
    (one) => one.toLowerCase() === name.replace(DELETES, '').toLowerCase(),
  );
  const isDelete = DELETES.test(name);
  const type =
    (isDelete && isRecordType(outline, named) ? named : undefined) ??
    (isBare ? result : held?.type);
  if (!type || isList) return null;
  const id = inputs.find((path) => new RegExp(`^(${type}_?)?id$`, 'i').test(lastOf(path)));
  if (isDelete && !id) return null;

  const members = recordMembers(outline, type, isDelete ? [] : inputs, id);
  const lists = id ? [] : listsOf(outline, type);
  const tools = isDelete ? ['deleted'] : id ? [] : ['newId', ...(lists.length ? ['enters'] : [])];
  const others = payload.flatMap(([key, one]) => {
    if (key === holder && held?.type === type) return `${key}: record`;
    if (isDelete && /id$/i.test(key) && key !== 'clientMutationId') return `${key}: record.id`;
    return one.blank && one.blank !== 'null' ? `${key}: ${one.blank.replace('false', 'true')}` : [];
  });
  const typename = result.startsWith('?') ? [] : [`__typename: ${sourceOf(result)}`];
  const leaf = /^(true|false)$/.test(blank ?? '') ? 'true' : 'record.id';
  const returned = payload.length
    ? objectOf([...typename, ...others], 'return ')
    : [`return ${isBare ? 'record' : leaf}`];
  const body = [
    ...statement(objectOf(members, 'const record = ')),
    ...lists.map((list) => `enters(record, ${sourceOf(list)});`),
    ...(isDelete ? ['deleted(record);'] : []),
    ...statement(returned),
  ];
  const parameters = [
    '/** @type {any} */ input',
    ...(tools.length ? [`{ ${tools.join(', ')} }`] : []),
  ];
  return new Code([`(${parameters.join(', ')}) => {`, ...body.map((line) => `  ${line}`), '}']);
}
