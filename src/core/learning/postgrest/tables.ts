/** Tables on a real PostgREST, and how the engine's answers compare with its own. */
import type { TableRequest, StoredTables, Snapshot } from '../../../backends/engine.js';
import { engine } from '../../../backends/postgrest/engine.js';
import type { PostgrestOptions } from '../../../backends/postgrest/options.js';
import { totalIn } from '../../../backends/postgrest/sightings.js';
import { isDoubt } from '../../../model/doubt.js';
import { field, isRow, parseJson, printJson, sameJson, type Json, type Row } from '../../json.js';
import { findRows, idOf } from '../../records/shapes.js';
import { whyUnread } from '../dialects/study.js';
import {
  tallyOf,
  urlFor,
  type Answerer,
  type Evidence,
  type ServerReply,
  type Subject,
  type Tally,
} from '../dialects/trial.js';

const MAX_ROWS = 5000;
const SAMPLE = 50;

/** A table that has been read whole. */
export interface StudiedTable extends Subject {
  name: string;
  /** Absent if no one column tells its rows apart. */
  key?: string;
  rows: Row[];
  snapshots: Snapshot[];
}

export interface TableEvidence extends Evidence {
  table: StudiedTable;
}

const callTo = (url: URL | string): TableRequest => ({ method: 'GET', url: `${url}`, headers: {} });
const tableReplyOf = ({ status, headers, body }: ServerReply) => ({
  status,
  headers,
  text: printJson(body),
});
const rowsOf = (reply?: ServerReply) =>
  reply && reply.status < 300 ? findRows(reply.body, null)?.rows : undefined;

function keyOf(rows: Row[], declared?: string): string | undefined {
  const names = Object.keys(rows[0] ?? {});
  if (declared ?? names.includes('id')) return declared ?? 'id';
  // Where a table has several, each is probably a part of its key.
  const [only, other] = names.filter((name) => /^(uuid|slug|code|key)$|_id$/.test(name));
  const keys = new Set(only && !other ? rows.map((row) => idOf(row, only)) : [undefined]);
  return keys.size === rows.length && !keys.has(undefined) ? only : undefined;
}

/** Makes the requests that priming does. Resolves to the reason if it cannot get every row. */
export async function readTable(
  subject: Subject,
  name: string,
  id?: string,
  options: PostgrestOptions = {},
): Promise<StudiedTable | string> {
  const { url, ask } = subject;
  const first = await ask(urlFor(subject, [['limit', `${SAMPLE}`]]), { prefer: 'count=exact' });
  const sample = rowsOf(first);
  if (!sample) return whyUnread(first);
  if ((totalIn(tableReplyOf(first!)) ?? 0) > MAX_ROWS) return `it has over ${MAX_ROWS} rows`;
  const key = keyOf(sample, id);
  let [snapshots, rows]: [Snapshot[], Row[]] = [[], []];
  for (let call = callTo(url); rows.length <= MAX_ROWS;) {
    const widening = engine.widen(call, { id: key, isStored: true }, options);
    const reply = await ask(new URL(call.url), widening?.call.headers);
    const page = rowsOf(reply);
    if (!page) return whyUnread(reply);
    const result = widening?.narrow(tableReplyOf(reply!)) ?? tableReplyOf(reply!);
    snapshots = [...snapshots, { ...result, call, time: snapshots.length + 1 }];
    rows = [...rows, ...page];
    const next = key && engine.nextPage(call, result, { id: key }, options);
    if (!next) return { ...subject, name, key: keyOf(rows, id), rows, snapshots };
    if (next.startsAgain) rows = [];
    call = callTo(next.url);
  }
  return `it has over ${MAX_ROWS} rows`;
}

function storedTablesOf(
  tables: StudiedTable[],
  options: PostgrestOptions,
): StoredTables<PostgrestOptions> {
  // The engine remembers its work by these objects, whatever the options.
  const held = new Map(
    tables.map(({ name, key, snapshots }) => [
      encodeURIComponent(name),
      { id: key, snapshots: snapshots.map((snapshot) => ({ ...snapshot })), writes: [] },
    ]),
  );
  const of = (name: string) => held.get(name) ?? { snapshots: [], writes: [] };
  return { options, of, isUnsent: () => false };
}

/** Embedded rows that were asked for in no order may come in any, so ours are put in the server's. */
function inOrderOf(ours: Json, theirs: Json | undefined, isEmbedded = false): Json {
  if (isRow(ours))
    return Object.fromEntries(
      Object.entries(ours).map(([name, value]) => [
        name,
        inOrderOf(value, field(theirs, name), true),
      ]),
    );
  if (!Array.isArray(ours) || !Array.isArray(theirs)) return ours;
  if (!isEmbedded || !ours.every(isRow)) return ours.map((row, i) => inOrderOf(row, theirs[i]));
  const placed = ours.map((row) => {
    const at = theirs.findIndex((other) => sameJson(inOrderOf(row, other), other));
    return { at, row: inOrderOf(row, theirs[at]) };
  });
  return placed.sort((a, b) => a.at - b.at).map(({ row }) => row);
}

export function tablesAnswerer(
  tables: StudiedTable[],
  options: PostgrestOptions,
): Answerer<TableEvidence> {
  const storedTables = storedTablesOf(tables, options);
  return ({ table, query, reply }) => {
    const worked = engine.answer(callTo(urlFor(table, query)), storedTables);
    if (isDoubt(worked)) return undefined;
    const { status, text } = worked.result;
    return { status, headers: {}, body: inOrderOf(parseJson(text) ?? null, reply.body) };
  };
}

export const tallyTables = (
  tables: StudiedTable[],
  options: PostgrestOptions,
  evidence: TableEvidence[],
): Tally<TableEvidence> => tallyOf(tablesAnswerer(tables, options), evidence);

/** The changes with what each makes of the evidence, the best first. */
export const ranked = <Change extends { options: PostgrestOptions }>(
  tables: StudiedTable[],
  changes: Change[],
  evidence: TableEvidence[],
) =>
  changes
    .map((change) => ({ ...change, ...tallyTables(tables, change.options, evidence) }))
    .sort((a, b) => b.right.length - b.wrong.length - (a.right.length - a.wrong.length));
