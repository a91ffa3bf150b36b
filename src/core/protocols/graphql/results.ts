/** What the reply to one GraphQL call means, and the reply that a queued one gets. */
import { hasErrors } from '../graphql-skim.js';
import { field, isRow, parseJson, plainJson, printJson, type Json, type Row } from '../../json.js';
import type { Declared, Known, CallResult } from '../protocol.js';
import type { Field } from './operation.js';

/** The specification has no codes. These are Apollo's and Yoga's, and their like in other servers. */
const UNKNOWN_USER = /unauthenticated|not.?authenticated|unauthorized|jwt|token.?expired|^401$/i;

function isAboutCredentials(error: Json): boolean {
  const extensions = field(error, 'extensions');
  const codes = [error, extensions, field(extensions, 'http')].flatMap((holder) =>
    ['code', 'errorType', 'classification', 'status'].map((name) => field(holder, name)),
  );
  return codes.some((code) => UNKNOWN_USER.test(`${code}`));
}

/** A mutation's fields run one after another, so some may have had their effect before the error. */
function hasRunInPart(errors: Json[], data: Json | undefined, roots: Field[]): boolean {
  const paths = errors.map((error) => field(error, 'path')).filter(Array.isArray);
  if (paths.some((path) => path.length > 1)) return true;
  // Its fields are not known, so any may have come before the one that failed.
  if (!roots.length) return paths.length > 0;
  const failed = ({ key }: Field) => paths.some(([first]) => first === key);
  const reached = isRow(data) ? roots : roots.slice(0, roots.findLastIndex(failed) + 1);
  return reached.some((root) => (paths.length ? !failed(root) : field(data, root.key) != null));
}

/** Many schemas refuse in a mutation's payload, and not in `errors`. A record's own fields say no such thing. */
const isRefusal = (payload: Json | undefined): boolean =>
  isRow(payload) &&
  !('id' in payload) &&
  Object.entries(payload).some(([name, value]) => {
    if (/errors$/i.test(name)) return Array.isArray(value) && value.length > 0;
    return name === '__typename'
      ? /Errors?$/.test(value as string)
      : /^(ok|success)$/.test(name) && value === false;
  });

/** The same result of a mutation, as a failure if one of its payloads is. */
export const withRefusals = (result: CallResult): CallResult =>
  result.status === 200 && isRow(result.data) && Object.values(result.data).some(isRefusal)
    ? { ...result, status: 400 }
    : result;

export function resultOf(reply: Json, roots: () => Field[], text = printJson(reply)): CallResult {
  const data = field(reply, 'data');
  if (!hasErrors(reply)) return { status: 200, data, text };
  const errors = [reply].flat().flatMap((one) => field(one, 'errors') ?? []);
  const status = errors.some(isAboutCredentials) ? 401 : 400;
  return { status, data, text, hasRunInPart: hasRunInPart(errors, data, roots()) };
}

/** The parts of `value` that `fields` select, under their aliases. What it lacks is as it is stored, or else null. */
function selectedFrom(value: Json, fields: Field[], known?: Known): Json {
  if (Array.isArray(value)) return value.map((item) => selectedFrom(item, fields, known));
  if (!isRow(value)) return value;
  const type = field(value, '__typename');
  const valueOf = ({ name, cell }: Field) =>
    Object.hasOwn(value, name) ? value[name] : (field(value, cell) ?? known?.(value, cell));
  const isWanted = ({ name, on }: Field) =>
    field(value, name) !== undefined ||
    (name !== '__typename' && (!on.length || !type || on.at(-1) === type));
  return keyed(fields.filter(isWanted), (one) => valueOf(one) ?? null, known);
}

/** Fields with one key are one field, which selects all that they do. */
function keyed(fields: Field[], valueOf: (field: Field) => Json, known?: Known): Row {
  return Object.fromEntries(
    [...new Set(fields.map(({ key }) => key))].map((key) => {
      const same = fields.filter((other) => other.key === key);
      const inner = same.flatMap(({ selected }) => selected?.() ?? []);
      const value = valueOf(same[0]!);
      return [key, same[0]!.selected ? selectedFrom(value, inner, known) : value];
    }),
  );
}

export function queuedResult(roots: Field[], declared: Declared, known?: Known): CallResult {
  const data = keyed(
    roots,
    ({ name, input }) =>
      name === '__typename'
        ? 'Mutation'
        : (parseJson(printJson(declared(name, plainJson(input)) ?? null)) ?? null),
    known,
  );
  return { status: 200, data, text: printJson({ data }) };
}
