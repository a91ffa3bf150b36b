/**
 * The reply to `httpBatchStreamLink`, which is a 200 whatever becomes of its calls. Its first line has
 * a value for each call. A value is `[[data], ...references]`, where `[key, kind, id]` says that the
 * lines `[id, state, value]` bring what belongs under `key`.
 */
import { field, parseJson, printJson, type Json, type Row } from '../../json.js';
import type { CallResult } from '../protocol.js';
import { statusOfError } from './errors.js';
import { isWrapped, unwrapped, wrapped } from './superjson.js';

type Reference = [key: string | null, kind: number, id: number];
type Value = [[Json?], ...Reference[]];
type Chunk = [id: number, state: number, value: Value];

const PROMISE = 0;
const ENDED = 0;
/** Of an iterable. A promise in this state has been rejected. */
const YIELDED = 1;

const linesOf = (text: string): Json[] =>
  text
    .split('\n')
    .map((line) => parseJson(line.trim()))
    .filter((line) => line !== undefined);

const printed = (lines: unknown[]): string => lines.map((line) => `${printJson(line)}\n`).join('');

/** `content` in the same wrapping as `line`. */
const like = (line: Json, content: unknown) =>
  isWrapped(line) ? { ...(line as Row), json: content } : content;

const isValue = (value: Json | undefined): boolean =>
  Array.isArray(value) && value.every(Array.isArray) && value.length > 0;

const chunkOf = (line: Json) => unwrapped(line) as Chunk;

function resultOf(head: Json, first: Value, linesById: Map<number, Json[]>): CallResult {
  const lines = [like(head, { 0: first })];
  let status = 200;

  function follow([, kind, id]: Reference): Json | undefined {
    const own = linesById.get(id) ?? [];
    linesById.delete(id);
    lines.push(...own);
    for (const [, state, value] of own.map(chunkOf)) {
      if (state === ENDED) return resolved(value);
      if (kind === PROMISE || state !== YIELDED)
        return void (status = statusOfError(value as Json));
      resolved(value);
    }
    // The stream ended first, so the call may have had any outcome.
    return void (status = 500);
  }

  function resolved([[data], ...references]: Value): Json | undefined {
    let value = data;
    for (const reference of references) {
      const [key] = reference;
      const part = follow(reference);
      value = key === null ? part : ({ ...(value as Row), [key]: part } as Row);
    }
    return value;
  }

  const item = resolved(first);
  const error = field(item, 'error');
  return {
    status: error ? statusOfError(error) : status,
    data: field(field(item, 'result'), 'data'),
    text: printed(lines),
  };
}

export function resultsInStream(text: string, count: number): CallResult[] | undefined {
  const [head, ...lines] = linesOf(text);
  const firsts = Array.from({ length: count }, (_, i) => field(unwrapped(head), `${i}`));
  if (!firsts.every(isValue) || !lines.every((line) => Array.isArray(unwrapped(line))))
    return undefined;
  const linesById = new Map<number, Json[]>();
  for (const line of lines) {
    const [id] = chunkOf(line);
    if (!linesById.get(id)?.push(line)) linesById.set(id, [line]);
  }
  return firsts.map((first) => resultOf(head!, first as Value, linesById));
}

/** Each text is the stream of one call that has succeeded. Their ids are made distinct; nothing else in a line moves. */
export function joinStreams(texts: string[]): string {
  const streams = texts.map(linesOf);
  const distinct = (id: number, call: number) => id * texts.length + call;
  const renumbered = ([data, ...references]: Value, call: number): Value => [
    data,
    ...references.map(([key, kind, id]): Reference => [key, kind, distinct(id, call)]),
  ];
  const heads = streams.map(([head]) => head!);
  const firsts = heads.map((head, call) => renumbered(field(unwrapped(head), '0') as Value, call));
  const lines = streams.flatMap(([, ...own], call) =>
    own.map((line) => {
      const [id, state, value] = chunkOf(line);
      return like(line, [distinct(id, call), state, renumbered(value, call)]);
    }),
  );
  return printed([like(heads[0]!, { ...firsts }), ...lines]);
}

/** The stream of one call that has succeeded. */
export function streamOf(data: unknown, isSuperjson: boolean): string {
  const lines = [{ 0: [[0], [null, PROMISE, 0]] }, [0, ENDED, [[{ result: { data } }]]]];
  return printed(isSuperjson ? lines.map(wrapped) : lines);
}
