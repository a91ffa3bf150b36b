/** Stored replies, parsed. */
import { pageAfter, saysMore } from '../../core/http/further-pages.js';
import { utf8 } from '../../core/http/hashes.js';
import { parseJson, printJson, type Json, type Row } from '../../core/json.js';
import { normalQuery } from '../../core/http/keys.js';
import type { HeaderList } from '../../core/worker-messages.js';
import { findRecord, findRows, idOf, type Envelope } from '../../core/records/shapes.js';
import { findTotal } from '../../core/records/totals.js';
import type { CompiledDialect, ListReply, QueryPlan, SeenList } from '../dialects/plan.js';

/** What is known of a resource's format. */
export interface Format {
  id?: string;
  envelope: Envelope;
  dialect?: CompiledDialect;
  /** As the resource declares it. */
  order?: string;
  /** Each is a set of parameters that the server has been seen not to take as the dialect says. */
  withdrawn?: string[][];
}

/** Which request a snapshot answers. */
export interface SnapshotKey {
  /** Tells it from every other. */
  text: string;
  query: string;
  /** What else picks the reply: a range of rows, or a body. */
  extra: string;
}

/** Asked for with no query, and no range. */
export const isPlain = ({ query, extra }: SnapshotKey): boolean => !query && !extra;

export interface Snapshot {
  key: SnapshotKey;
  url: string;
  time: number;
  stale?: boolean;
  headers: HeaderList;
  body: ArrayBuffer;
}

interface Copy extends ListReply {
  key: string;
  time: number;
  stale?: boolean;
  /** Where the records are in `body`. */
  path: string | null;
  /** Asked for with no query, and no range. */
  plain: boolean;
}

export interface ItemCopy extends Copy {
  row: Row;
}

export interface ListCopy extends Copy {
  rows: Row[];
  plan?: QueryPlan;
  total?: number;
  /** Where the total is in the body, and whether more than its name shows that it counts rows. */
  totalPath?: string;
  isCounted: boolean;
  /** The selection has rows that this reply does not. */
  partial: boolean;
  /** More rows follow, after a cursor and not from a place that a new row would shift. */
  hasCursor(): boolean;
  /** Its query, and whether the dialect knows all of that. */
  params: [string, string][];
  isUnderstood: boolean;
  /** Equal for the pages of one list. */
  selection: string;
  /** It is at another URL than the collection's, so its query alone does not say which rows it has. */
  isExtraList?: boolean;
  /** It is a pin's table: every row of its list, with the envelope of the first page. */
  isTable?: boolean;
  /** The declared list that it is one of. */
  pattern?: string;
  /** For such a list: a function says which of the collection's records it holds. */
  isSubset?: boolean;
  /** For such a list: the dialect's reading of its query. */
  queryPlan?: QueryPlan;
  find(id: string): Row | undefined;
  fields(): Set<string>;
}

/** The dialect's reading of the list that `key` names. A range or a body is beyond any dialect. */
export function planFor(
  key: SnapshotKey,
  href: string,
  { dialect, withdrawn }: Format,
  seen?: readonly SeenList[],
): QueryPlan | undefined {
  if (!dialect || key.extra) return undefined;
  const url = new URL(href);
  if (withdrawn?.some((set) => set.every((name) => url.searchParams.has(name)))) return undefined;
  url.search = url.search.replace(/[?&]_=\d{10,}$/, '').replace(/([?&])_=\d{10,}&/, '$1');
  return dialect.plan(url, seen);
}

function parsed({ key, time, stale, headers, body }: Snapshot) {
  return {
    key: key.text,
    time,
    stale,
    plain: isPlain(key),
    headers: Object.fromEntries(headers),
    body: parseJson(body) ?? null,
  };
}

export function itemCopy(snapshot: Snapshot, format: Format): ItemCopy | undefined {
  const copy = parsed(snapshot);
  const found = findRecord(copy.body, format.id, format.envelope.item);
  return found && { ...copy, ...found };
}

function lookUps(rows: Row[], format: Format): Pick<ListCopy, 'find' | 'fields'> {
  let byId: Map<string | undefined, Row> | undefined;
  let fields: Set<string> | undefined;
  return {
    find(id) {
      if (!byId) {
        byId = new Map();
        for (const row of rows) byId.set(idOf(row, format.id), row);
      }
      return byId.get(id);
    },
    fields() {
      if (!fields) {
        fields = new Set();
        for (const row of rows) for (const name of fieldsOf(row)) fields.add(name);
      }
      return fields;
    },
  };
}

export function listCopy(
  snapshot: Snapshot,
  format: Format,
  isExtraList = false,
): ListCopy | undefined {
  const copy = parsed(snapshot);
  const found = findRows(copy.body, format.envelope.list);
  if (!found) return undefined;
  const { rows, path } = found;
  const url = new URL(snapshot.url);
  const params = [...new URLSearchParams(normalQuery(url.search))];
  const seen = [{ ...copy, rows, params }];
  const plan = planFor(snapshot.key, snapshot.url, format, seen);
  const window = plan?.window;
  const [planned, stated] = [plan?.total(copy), findTotal(copy, path, format.envelope.total)];
  const total = planned ?? stated?.value;
  const hasMore = !!(window?.start || plan?.cursor?.own) || saysMore(copy, url);
  const { page, offset, end, size } = format.dialect?.paging ?? {};
  const chosen = params.filter(([name]) => ![page, offset, end, size].includes(name));
  const maybeMore =
    total === undefined ? window && window.start + rows.length >= window.end : total > rows.length;
  function leadsToPlace(): boolean {
    const next = pageAfter({ ...copy, url, length: rows.length, total }, format.dialect);
    return !!next && !!format.dialect?.plan(next, seen)?.window?.start;
  }
  let hasCursor: boolean | undefined;
  return {
    ...copy,
    ...found,
    ...(isExtraList ? { isExtraList, queryPlan: plan, plain: false } : { plan }),
    total,
    totalPath: stated?.value === total ? stated?.path : undefined,
    isCounted: planned !== undefined || !!stated?.isCount || hasMore || !!window,
    partial: !!maybeMore || hasMore,
    hasCursor: () => (hasCursor ??= saysMore(copy, url) && !leadsToPlace()),
    params,
    isUnderstood: !!plan,
    selection: JSON.stringify([url.pathname, chosen]),
    ...lookUps(rows, format),
  };
}

/** In a key, it tells a pin's table from the reply to the same URL. */
export const TABLE = 'table';

/** A table as it is stored. `sample` is the body of its list's first page, or of its only one with a few of the rows. */
export type StoredTable = { sample: Json; rows: Row[] };

export function tableCopy(
  snapshot: Snapshot,
  format: Format,
  given?: StoredTable,
): ListCopy | undefined {
  const { sample, rows } = given ?? (parseJson(snapshot.body) as StoredTable);
  const key = { ...snapshot.key, extra: '' };
  const first = listCopy({ ...snapshot, key, body: utf8(printJson(sample)) }, format);
  return (
    first?.plan && {
      ...first,
      ...lookUps(rows, format),
      rows,
      isTable: true,
      plan: { ...first.plan, window: undefined, cursor: undefined },
      total: rows.length,
      partial: false,
      hasCursor: () => false,
    }
  );
}

/** A record's field names, with those that JSON:API keeps one level down. */
export const fieldsOf = (row: Row): string[] =>
  row.attributes ? Object.keys(row).concat(Object.keys(row.attributes)) : Object.keys(row);
