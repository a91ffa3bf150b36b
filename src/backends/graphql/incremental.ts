/** Puts together a reply to `@defer` or `@stream`, in any of the formats that the proposal has had. */
import { field, isRow, parseJson, type Json, type Row } from '../../core/json.js';

/** The JSON in each part of a multipart body, or in each event of a stream. */
function partsIn(text: string): (Json | undefined)[] {
  const boundary = /^\s*(--.*)/.exec(text)?.[1];
  const bodies = boundary
    ? text.split(`\n${boundary}`).map((part) => /\r?\n\r?\n([^]*)/.exec(part)?.[1])
    : text.split(/\r?\n\r?\n/).map((event) => event.match(/(?<=^data:).*/gm)?.join('\n'));
  return bodies.filter((body) => body?.trim()).map(parseJson);
}

function merge(target: Json | undefined, addition: Json): Json {
  if (Array.isArray(target) && Array.isArray(addition))
    return Object.assign(
      target,
      addition.map((item, i) => merge(target[i], item)),
    );
  if (!isRow(target) || !isRow(addition)) return addition;
  for (const [name, value] of Object.entries(addition))
    if (name !== '__proto__') target[name] = merge(field(target, name), value);
  return target;
}

const listIn = (value: Json | undefined): Json[] => (Array.isArray(value) ? value : []);

const follow = (data: Json | undefined, path: Json[]) =>
  path.reduce<Json | undefined>(
    (value, step) => (Array.isArray(value) ? value[Number(step)] : field(value, `${step}`)),
    data,
  );

/** Tells whether the piece had a place to go. `paths` has those that earlier parts have announced, by id. */
function add(data: Json | undefined, piece: Json, paths: Map<Json | undefined, Json[]>): boolean {
  const own = field(piece, 'path');
  const start = Array.isArray(own) ? own : paths.get(field(piece, 'id'));
  if (!start) return false;
  const [path, items] = [[...start, ...listIn(field(piece, 'subPath'))], field(piece, 'items')];
  // A piece's own path ends with the index of its first item.
  const target = follow(data, items && own ? path.slice(0, -1) : path);
  if (Array.isArray(target) && Array.isArray(items)) {
    const first = own ? Number(path.at(-1)) : target.length;
    items.forEach((item, i) => (target[first + i] = merge(target[first + i], item)));
    return first <= target.length;
  }
  return isRow(target) && merge(target, field(piece, 'data') ?? null) === target;
}

/** `undefined` if the text is no such reply, or has not come to its end. */
export function mergedParts(text: string): Row | undefined {
  const parts = partsIn(text);
  if (!parts.length || !parts.every(isRow) || parts.findLast((part) => 'hasNext' in part)?.hasNext)
    return undefined;
  const { data = null } = parts[0]!;
  const paths = new Map<Json | undefined, Json[]>();
  const errors: Json[] = [];
  for (const part of parts) {
    for (const one of listIn(part.pending)) paths.set(field(one, 'id'), listIn(field(one, 'path')));
    const pieces = part.path ? [part] : listIn(part.incremental);
    for (const one of [part, ...listIn(part.incremental), ...listIn(part.completed)])
      errors.push(...listIn(field(one, 'errors')));
    if (!errors.length && !pieces.every((piece) => add(data, piece, paths))) return undefined;
  }
  return errors.length ? { data, errors } : { data };
}
