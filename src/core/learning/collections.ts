/** Finds the collections in a visit, with the requests that belong to each. */
import { isRow, sameJson, type Json, type Row } from '../json.js';
import { parentOf, placeOf } from '../http/patterns.js';
import { findRecord, findRows, idOf, singular } from '../records/shapes.js';
import { groupedBy } from './groups.js';
import { isSuccessfulRead, type RecordedExchange, type Visit } from './visit.js';

const KEY_FIELD = /^(_?id|uuid|pk|slug|key|username|login|handle|name|email|code)$|_?id$/i;
const LOOKS_LIKE_KEY = /^\d+$|^(?=.*\d)[\w-]{16,}$|@/;

const MAX_ROWS = 1000;

export interface Collection {
  /** The origin and path, with `:name` for each key in it, and no final slash. */
  pattern: string;
  /** Its records' own URL, if they are not beneath it. */
  itemUrl?: string;
  /** None if the app reads only its records. */
  lists: RecordedExchange[];
  /** A request to it, or to one of its records. */
  sample: URL;
  /** The most lists at one path with no write between them. */
  steady: RecordedExchange[];
  /** The patterns of other URLs that list its records. */
  otherLists: string[];
  listPath?: string | null;
  /** The last copy of each, up to a limit. */
  rows: Row[];
  id: string;
  /** Requests to one record, and those beneath one. */
  items: RecordedExchange[];
  beneath: RecordedExchange[];
  creates: RecordedExchange[];
}

function decoded(segment: string): string {
  try {
    return decodeURIComponent(segment);
  } catch {
    return segment;
  }
}

/** Makes a function that gives a URL's pattern, in which no key of any record is left. */
export function patternsFor({ exchanges, otherBodies = [] }: Visit): (url: URL) => string {
  const inPaths = new Set(exchanges.flatMap(({ url }) => url.pathname.split('/').map(decoded)));
  const keys = new Set<string>();
  function findKeys(value: Json | undefined): void {
    if (Array.isArray(value)) return value.forEach(findKeys);
    if (!isRow(value)) return;
    for (const name in value) {
      const inner = value[name];
      // A number in a path is taken for a key in any case.
      if (typeof inner !== 'string') findKeys(inner);
      else if (inner && inPaths.has(inner) && KEY_FIELD.test(name)) keys.add(inner);
    }
  }
  for (const { body } of exchanges) findKeys(body);
  for (const body of otherBodies) findKeys(body);
  const isKey = (segment: string) => keys.has(segment) || /^\d+$/.test(segment);
  return (url) => {
    const segments = placeOf(url).slice(url.origin.length).split('/');
    const taken = new Set<string>();
    const named = segments.map((segment, i) => {
      const before = segments[i - 1] ?? '';
      const mayBeKey =
        i > 1 &&
        !/^(api|v\d+|rest)$/.test(before) &&
        !isKey(decoded(before)) &&
        keys.has(decoded(segment));
      if (!mayBeKey && !LOOKS_LIKE_KEY.test(decoded(segment))) return segment;
      let name = /^[a-z]\w*$/i.test(before) && !keys.has(before) ? singular(before) : 'key';
      while (taken.has(name)) name += '_';
      taken.add(name);
      return `:${name}`;
    });
    return url.origin + named.join('/');
  };
}

const keyIn = (url: URL) => decoded(placeOf(url).split('/').at(-1)!);

/** The field that the app puts in a record's URL, or else the usual one. */
function keyField(rows: Row[], items: RecordedExchange[]): string | undefined {
  const asked = items.map(({ url }) => keyIn(url));
  const isKey = (name: string) => rows.every((row) => idOf(row, name) !== undefined);
  const fields = ['id', '_id', ...Object.keys(rows[0] ?? {})].filter(isKey);
  function hitsOn(name: string): number {
    const keys = new Set(rows.map((row) => idOf(row, name)));
    return asked.filter((key) => keys.has(key)).length;
  }
  const hits = new Map(fields.map((name) => [name, hitsOn(name)]));
  const [best] = [...fields].sort((a, b) => hits.get(b)! - hits.get(a)!);
  return best && hits.get(best) ? best : fields.find((name) => /^(_?id|uuid|pk|slug)$/.test(name));
}

/** A record may hold an array of others, and is no list. */
function listIn({ body }: RecordedExchange): ReturnType<typeof findRows> {
  return isRow(body) && findRecord(body)?.path === null ? undefined : findRows(body);
}

function steadyRun(lists: RecordedExchange[], { exchanges }: Visit): RecordedExchange[] {
  const own = new Set(lists);
  const writesBefore = new Map<RecordedExchange, number>();
  let writes = 0;
  for (const exchange of exchanges) {
    if (exchange.method !== 'GET' && exchange.url.origin === lists[0]!.url.origin) writes++;
    if (own.has(exchange)) writesBefore.set(exchange, writes);
  }
  const runs = groupedBy(lists, (list) => `${writesBefore.get(list)} ${list.url.pathname}`);
  const weight = (run: RecordedExchange[]) =>
    new Set(run.map(({ url }) => url.search)).size * MAX_ROWS + listIn(run[0]!)!.rows.length;
  return [...runs.values()].reduce((best, run) => (weight(run) > weight(best) ? run : best));
}

/** Whether `other` is only read, and its rows are records of `collection`: some very ones, and no unlike ones. */
function isViewOf(collection: Collection, other: Collection): boolean {
  if (other.items.length || other.creates.length || collection.pattern.includes('/:')) return false;
  const isBeneath = parentOf(other.pattern) === collection.pattern;
  if (!isBeneath && !other.pattern.includes('/:')) return false;
  const byKey = new Map(collection.rows.map((row) => [idOf(row, collection.id), row]));
  const fieldsOf = (row?: Row) => Object.keys(row ?? {}).sort();
  return (
    sameJson(fieldsOf(collection.rows[0]), fieldsOf(other.rows[0])) &&
    (isBeneath || other.rows.some((row) => sameJson(row, byKey.get(idOf(row, collection.id)))))
  );
}

/** Whether `other` has no list, and is where the records of `collection` are read: some are its rows, field for field. */
function hasItemsOf(collection: Collection, other: Collection): boolean {
  const parentsOf = ({ pattern }: Collection) => `${pattern.match(/\/:\w+/g)}`;
  const isRecordOf = (row: Row, record: Row) =>
    Object.keys(row).length > 1 &&
    other.id in row &&
    Object.keys(row).every((name) => sameJson(row[name], record[name]));
  return (
    !other.lists.length &&
    !collection.items.length &&
    parentsOf(collection) === parentsOf(other) &&
    other.rows.some((record) => collection.rows.some((row) => isRecordOf(row, record)))
  );
}

function takeItems(
  collection: Collection,
  { pattern, sample, id, items, beneath, creates }: Collection,
): void {
  const itemUrl = `${pattern}/:${pattern.includes('/:id') ? 'key_' : 'id'}${sample.pathname.endsWith('/') ? '/' : ''}`;
  Object.assign(collection, {
    itemUrl,
    id,
    items,
    beneath,
    creates: [...collection.creates, ...creates],
  });
}

/** The records at these URLs, and the field in which each has the key of its own URL. */
function recordsAt(reads: RecordedExchange[]): Pick<Collection, 'rows' | 'id'> | undefined {
  const { body } = reads[0] ?? {};
  const objects = isRow(body) ? [body, ...Object.values(body).filter(isRow)] : [];
  for (const id of ['id', ...objects.flatMap(Object.keys)].filter((name) => KEY_FIELD.test(name))) {
    const rows = reads.flatMap((read): Row[] => {
      const { row } = findRecord(read.body, id) ?? {};
      return row && idOf(row, id) === keyIn(read.url) ? [row] : [];
    });
    // `/stats/7` may have a `postId` of 7, and is no record of its own.
    if (rows.length && rows.length === reads.length && !/._?(Id|_id)$/.test(id))
      return { rows, id };
  }
  return undefined;
}

export function findCollections(visit: Visit, patternOf: (url: URL) => string): Collection[] {
  const placed = visit.exchanges.map((exchange) => ({
    exchange,
    pattern: patternOf(exchange.url),
  }));
  const byPattern = groupedBy(placed, ({ pattern }) => pattern);
  const byParent = groupedBy(placed, ({ pattern }) => parentOf(pattern));
  const byGrandparent = groupedBy(placed, ({ pattern }) => parentOf(parentOf(pattern)));
  const where = (
    some: typeof placed = [],
    test: (pattern: string, exchange: RecordedExchange) => unknown,
  ) =>
    some.filter(({ pattern, exchange }) => test(pattern, exchange)).map(({ exchange }) => exchange);
  const endsInKey = (pattern: string) => /\/:\w+$/.test(pattern);
  const listed = new Set(
    placed
      .filter(
        ({ exchange, pattern }) =>
          isSuccessfulRead(exchange) && !endsInKey(pattern) && listIn(exchange)?.rows.length,
      )
      .map(({ pattern }) => pattern),
  );

  const read = placed.filter(
    ({ exchange, pattern }) => isSuccessfulRead(exchange) && endsInKey(pattern),
  );
  const patterns = new Set([...listed, ...read.map(({ pattern }) => parentOf(pattern))]);

  const all = [...patterns].flatMap((own): Collection | [] => {
    if (new URL(own).pathname === '/' || endsInKey(own)) return [];
    const lists = listed.has(own)
      ? where(byPattern.get(own), (_, exchange) => isSuccessfulRead(exchange) && listIn(exchange))
      : [];
    const isItem = (pattern: string) => endsInKey(pattern) && parentOf(pattern) === own;
    const items = where(byParent.get(own), isItem);
    const listRows = lists.flatMap((list) => listIn(list)!.rows);
    const { rows = [], id } = lists.length
      ? { rows: listRows, id: keyField(listRows, items) }
      : (recordsAt(items.filter(isSuccessfulRead)) ?? {});
    if (!id) return [];
    return {
      pattern: own,
      lists,
      sample: (lists[0] ?? items[0]!).url,
      steady: lists.length ? steadyRun(lists, visit) : [],
      otherLists: [],
      listPath: lists[0] && listIn(lists[0])!.path,
      rows: [...new Map(rows.map((row) => [idOf(row, id), row])).values()].slice(0, MAX_ROWS),
      id,
      items,
      beneath: where(
        byGrandparent.get(own),
        (pattern, { method }) =>
          method !== 'GET' &&
          !listed.has(pattern) &&
          !endsInKey(pattern) &&
          isItem(parentOf(pattern)),
      ),
      creates: where(
        byPattern.get(own),
        (_, { method, status }) => method === 'POST' && status < 300,
      ),
    };
  });
  return all.filter((other) => {
    const [holder, rival] = all.filter((collection) => hasItemsOf(collection, other));
    if (holder && !rival) return void takeItems(holder, other);
    const owner = all.find((collection) => isViewOf(collection, other));
    const slash = other.sample.pathname.endsWith('/') ? '/' : '';
    owner?.otherLists.push(other.pattern + slash);
    // Beneath a collection, its URL would be taken for an item's.
    return !owner && !listed.has(parentOf(other.pattern));
  });
}
