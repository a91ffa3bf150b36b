/** What a visit shows of a collection beside its queries: envelopes, order, relations and actions. */
import { namesFile } from '../http/file-names.js';
import { placeOf } from '../http/patterns.js';
import { isRow, sameJson, type Json, type Row } from '../json.js';
import { fileUrlsIn } from '../records/file-urls.js';
import { findRecord, findRows, idOf, type Envelope } from '../records/shapes.js';
import { mayBeStamp } from '../replay/server-fields.js';
import type { Collection } from './collections.js';
import { isSuccessfulRead, objectsIn, type RecordedExchange } from './visit.js';

const recordIn = ({ id }: Collection, { body }: RecordedExchange) => findRecord(body, id);

export function envelopeOf(collection: Collection): Envelope | undefined {
  const { listPath, items, creates } = collection;
  const item = [...items, ...creates]
    .map((exchange) => recordIn(collection, exchange))
    .find(Boolean)?.path;
  if (!listPath && !item) return undefined;
  return { list: listPath, ...(item !== undefined && { item }) };
}

/** A time of creation, or a key, that only rises or only falls in the lists that ask for no order. */
export function orderOf({ lists, listPath, id }: Collection): string | undefined {
  const plain = lists
    .filter(({ url }) => !/sort|order/i.test(url.search))
    .map(({ body }) => findRows(body, listPath)?.rows ?? []);
  const longest = plain.reduce((best, rows) => (rows.length > best.length ? rows : best), []);
  if (longest.length < 4) return undefined;
  const fields = Object.keys(longest[0]!).filter(
    (name) =>
      /^(created|inserted)(_?(at|on))?$/i.test(name) ||
      (name === id && typeof longest[0]![name] === 'number'),
  );
  fields.sort((a, b) => +(a === id) - +(b === id));
  const runs = (field: string, isBefore: (a: Json, b: Json) => boolean) =>
    plain.every((rows) =>
      rows.every((row, i) => !i || isBefore(rows[i - 1]![field]!, row[field]!)),
    );
  for (const field of fields) {
    if (runs(field, (a, b) => a! > b!)) return `-${field}`;
    if (runs(field, (a, b) => a! < b!)) return field;
  }
  return undefined;
}

/** The fields that embed another collection's records: every copy agrees with the record of its key. */
export function relationsOf(
  { rows }: Collection,
  others: Map<string, Collection>,
): Record<string, Json> | undefined {
  const relations = Object.keys(rows[0]!).flatMap((field) => {
    const copies = rows.flatMap((row) => row[field]).filter(isRow);
    if (!copies.length) return [];
    const isCopyOf = ({ rows: records, id }: Collection) => {
      const byKey = new Map(records.map((record) => [idOf(record, id), record]));
      const pairs = copies.flatMap((copy): [Row, Row][] => {
        const record = byKey.get(idOf(copy, id));
        return record ? [[copy, record]] : [];
      });
      return (
        pairs.length &&
        pairs.every(
          ([copy, record]) =>
            Object.keys(copy).length > 1 &&
            Object.keys(copy).every((name) => sameJson(copy[name], record[name])),
        )
      );
    };
    const resource = [...others].find(([, other]) => isCopyOf(other))?.[0];
    const key = [`${field}Id`, `${field}_id`].find((name) => name in rows[0]!);
    return resource ? [[field, key ? { resource, key } : resource] as const] : [];
  });
  return relations.length ? Object.fromEntries(relations) : undefined;
}

/** A list was the same with a token and without one. */
export function isPublic({ lists }: Collection): boolean {
  const [bearing, bare] = [true, false].map((has) =>
    lists.filter(({ requestHeaders }) => 'authorization' in requestHeaders === has),
  );
  const pairs = bearing!.flatMap((one) =>
    bare!
      .filter(({ url }) => url.href === one.url.href)
      .map((other) => sameJson(one.body, other.body)),
  );
  return pairs.length > 0 && pairs.every(Boolean);
}

/** The app had a token, and read every list without it. */
export function isReadBare(
  { lists, sample: { origin } }: Collection,
  all: RecordedExchange[],
): boolean {
  const bears = ({ requestHeaders }: RecordedExchange) => 'authorization' in requestHeaders;
  const first = all.findIndex((exchange) => bears(exchange) && exchange.url.origin === origin);
  return first >= 0 && !lists.some(bears) && all.indexOf(lists.at(-1)!) > first;
}

export function filledInBy(collection: Collection): string[] {
  const filled = collection.creates.flatMap((create) => {
    const { row = {}, path } = recordIn(collection, create) ?? {};
    const sent = isRow(create.sent) ? (path && create.sent[path]) || create.sent : {};
    return Object.keys(row).filter(
      (name) => name !== collection.id && isRow(sent) && !(name in sent),
    );
  });
  return [...new Set(filled)];
}

/** Whether an edit has been seen to change one value and repeat another, without being a PUT of the whole record. */
export function sendsForms({ items, id }: Collection, all: RecordedExchange[]): boolean {
  return items.some((edit) => {
    const { method, url, sent } = edit;
    if (!/^(PUT|PATCH)$/.test(method) || !isRow(sent)) return false;
    const key = url.pathname.split('/').findLast(Boolean);
    const before = all
      .slice(0, all.indexOf(edit))
      .flatMap(({ body }) => [...objectsIn(body)])
      .findLast((row) => idOf(row, id) === key);
    if (
      !before ||
      (method === 'PUT' && Object.keys(before).every((name) => name === id || name in sent))
    )
      return false;
    const repeats = Object.keys(sent)
      // A version is repeated so that the server can check it.
      .filter(
        (name) =>
          name !== id && name in before && !mayBeStamp({}, { path: [name], value: sent[name]! }),
      )
      .map((name) => sameJson(sent[name], before[name]));
    return repeats.includes(true) && repeats.includes(false);
  });
}

/** By `METHOD path`, the fields that each action was seen to change. */
export function actionsOf(collection: Collection, all: RecordedExchange[]): Map<string, string[]> {
  const actions = new Map<string, string[]>();
  for (const action of collection.beneath.filter(({ status }) => status < 300)) {
    const after = recordIn(collection, action)?.row;
    const earlier = all
      .slice(0, all.indexOf(action))
      .filter((exchange) => isSuccessfulRead(exchange) || collection.beneath.includes(exchange));
    const copies = earlier.flatMap((exchange): Row[] =>
      collection.lists.includes(exchange)
        ? (findRows(exchange.body, collection.listPath)?.rows ?? [])
        : [...collection.items, ...collection.beneath].includes(exchange)
          ? [recordIn(collection, exchange)?.row ?? {}]
          : [],
    );
    const before =
      after && copies.findLast((row) => idOf(row, collection.id) === idOf(after, collection.id));
    const changed = before
      ? Object.keys(before).filter((name) => !sameJson(before[name], after[name]))
      : [];
    actions.set(`${action.method} ${placeOf(action.url).split('/').at(-1)}`, changed);
  }
  return actions;
}

/** Parameters that are new each time, and hold the time or a random fraction. */
export function cacheBustersIn(reads: RecordedExchange[]): string[] {
  const values = new Map<string, string[]>();
  for (const { url } of reads)
    for (const [name, value] of url.searchParams)
      (values.get(name) ?? values.set(name, []).get(name)!).push(value);
  const bodyWithout = (name: string) => {
    const bodies = new Map<string, Json>();
    return reads
      .filter(({ url }) => url.searchParams.has(name))
      .some(({ url, body }) => {
        const rest = new URL(url);
        rest.searchParams.delete(name);
        const isRepeat = bodies.has(rest.href) && sameJson(bodies.get(rest.href), body);
        bodies.set(rest.href, body);
        return isRepeat;
      });
  };
  return [...values]
    .filter(
      ([name, seen]) =>
        !/since|after|before|from|until|cursor/i.test(name) &&
        new Set(seen).size === seen.length &&
        seen.every((value) => /^(1\d{9,12}|0\.\d{6,})$/.test(value)) &&
        bodyWithout(name),
    )
    .map(([name]) => name);
}

/** The fields, also one level down, in which each text is a file's URL. */
export function filesOf({ rows, sample }: Collection): string[] | undefined {
  const paths = rows.flatMap((row) =>
    Object.entries(row).flatMap(([name, value]) => {
      const [inner] = [value].flat();
      return isRow(inner) ? Object.keys(inner).map((part) => `${name}.${part}`) : name;
    }),
  );
  const isFile = (href: string) =>
    /^(\/|https?:\/\/\w)\S*$/.test(href) &&
    namesFile(new URL(href.replace(/^(https?:)?\/\/[^/]*/, ''), sample));
  const found = [...new Set(paths)].filter((path) => {
    const hrefs = fileUrlsIn(rows, [path]);
    return /^\w+(\.\w+)?$/.test(path) && hrefs.length > 0 && hrefs.every(isFile);
  });
  return found.length ? found : undefined;
}
