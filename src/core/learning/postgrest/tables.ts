/** Tables on a real PostgREST, and how the engine's answers compare with its own. */
import type { Call, Holdings, Snapshot } from '../../../backends/engine.js';
import { engine } from '../../../backends/postgrest/engine.js';
import type { PostgrestOptions } from '../../../backends/postgrest/options.js';
import { totalIn } from '../../../backends/postgrest/sightings.js';
import { isRow, parseJson, printJson, sameJson, type Json, type Row } from '../../json.js';
import { findRows, idOf } from '../../shapes.js';
import {
  urlFor,
  whyUnread,
  type Evidence,
  type Reply,
  type Subject,
  type Tally,
  type Verdict,
} from '../study.js';

const MAX_ROWS = 5000;
const SAMPLE = 50;

/** A table that has been read whole. */
export interface Table extends Subject {
  name: string;
  /** Absent if no one column tells its rows apart. */
  key?: string;
  rows: Row[];
  snapshots: Snapshot[];
}

export interface TableEvidence extends Evidence {
  table: Table;
}

const callTo = (url: URL | string): Call => ({ method: 'GET', url: `${url}`, headers: {} });
const resultOf = ({ status, headers, body }: Reply) => ({ status, headers, text: printJson(body) });
const rowsOf = (reply?: Reply) =>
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
): Promise<Table | string> {
  const { url, ask } = subject;
  const first = await ask(urlFor(subject, [['limit', `${SAMPLE}`]]), { prefer: 'count=exact' });
  const sample = rowsOf(first);
  if (!sample) return whyUnread(first);
  if ((totalIn(resultOf(first!)) ?? 0) > MAX_ROWS) return `it has over ${MAX_ROWS} rows`;
  const key = keyOf(sample, id);
  let [snapshots, rows]: [Snapshot[], Row[]] = [[], []];
  for (let call = callTo(url); rows.length <= MAX_ROWS;) {
    const widening = engine.widen(call, { id: key, isStored: true }, options);
    const reply = await ask(new URL(call.url), widening?.call.headers);
    const page = rowsOf(reply);
    if (!page) return whyUnread(reply);
    const result = widening?.narrow(resultOf(reply!)) ?? resultOf(reply!);
    snapshots = [...snapshots, { ...result, call, time: snapshots.length + 1 }];
    rows = [...rows, ...page];
    const next = key && engine.nextPage(call, result, { id: key }, options);
    if (!next) return { ...subject, name, key: keyOf(rows, id), rows, snapshots };
    if (next.startsAgain) rows = [];
    call = callTo(next.url);
  }
  return `it has over ${MAX_ROWS} rows`;
}

function holdingsOf(tables: Table[], options: PostgrestOptions): Holdings<PostgrestOptions> {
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

/** Embedded rows that were asked for in no order may come in any. */
function inOneOrder(value: Json, isEmbedded = false): Json {
  if (isRow(value))
    return Object.fromEntries(
      Object.keys(value)
        .sort()
        .map((name) => [name, inOneOrder(value[name]!, true)]),
    );
  if (!Array.isArray(value)) return value;
  const items = value.map((item) => inOneOrder(item));
  return isEmbedded && items.every(isRow)
    ? items.sort((a, b) => (printJson(a) < printJson(b) ? -1 : 1))
    : items;
}

export function tallyTables(
  tables: Table[],
  options: PostgrestOptions,
  evidence: TableEvidence[],
): Tally<TableEvidence> {
  const holdings = holdingsOf(tables, options);
  function verdictOn({ table, query, reply }: TableEvidence): Verdict {
    const worked = engine.answer(callTo(urlFor(table, query)), holdings);
    if ('why' in worked) return 'refused';
    const { status, text } = worked.result;
    const isSame = sameJson(inOneOrder(parseJson(text) ?? null), inOneOrder(reply.body));
    return status === reply.status && isSame ? 'right' : 'wrong';
  }
  const counts: Tally<TableEvidence> = { right: [], refused: [], wrong: [] };
  for (const each of evidence) counts[verdictOn(each)].push(each);
  return counts;
}
