/** What a resource's server has been seen to do. It holds names and statuses, never values. */
import { fieldsOf, type ItemCopy, type ListCopy } from '../../../src/backends/rest/copies.js';
import { itemEnvelopeFor } from '../../../src/backends/rest/item-envelope.js';
import { embeddingsIn } from '../../../src/backends/rest/relations.js';
import { fingerprint } from '../../../src/core/http/hashes.js';
import { isRow, type Json, type Row } from '../../../src/core/json.js';
import type { SeenFields } from '../../../src/core/replay/server-fields.js';
import { idFieldOf, valueAt, withValueAt } from '../../../src/core/records/shapes.js';
import { withTotalAt } from '../../../src/core/records/totals.js';
import { declared, observed, type Fact } from '../../../src/model/fact.js';
import { newRowPositionShownBy, type NewRowPosition } from '../../../src/model/usual-order.js';
import type { Platform } from '../../platform/platform.js';
import type { State } from '../../storage/state.js';
import type { Catalog } from '../catalog.js';
import type { Resource } from '../resource.js';

export interface ServerFacts extends SeenFields {
  /** It has refused an `If-Match` with the very ETag that it gives, as behind a proxy that changes those. */
  refusesOwnEtags?: boolean;
  list?: string | null;
  item?: string | null;
  /** The item envelope that usually goes with the list envelope. */
  usualItem?: string | null;
  isUsualItemGuessed?: boolean;
  /** A list reply with no rows. */
  empty?: Json;
  idField?: string;
  idType?: 'number' | 'string';
  itemFields?: string[];
  listFields?: string[];
  /** The status of a successful write, by method. */
  statuses?: Record<string, number>;
  /** The methods whose replies have held the record. */
  echoes?: string[];
  /** The fields that such a reply has had with another value than was sent. */
  rewrites?: string[];
  /** A PUT has dropped a field that it left out; and the fields that one has kept. */
  putDrops?: boolean;
  putKeeps?: string[];
  /** Where a new record goes in a list that asks for no order. */
  landing?: NewRowPosition;
  /** The path of a number that has counted a list's rows. */
  countPath?: string;
  /** The path segments that look like keys, and hold lists of these records. */
  extraLists?: string[];
  /** By each field that embeds a record, the one with its key; `null` once the two have differed. */
  embeds?: Record<string, string | null>;
  /** The sets of parameters that the server has contradicted, and a mark of the dialect that described them. */
  contradicted?: { dialect: string; sets: string[][] };
}

export interface ServerFactStore {
  load(resource: Resource): Promise<unknown>;
  /** A new object whenever something has been learnt. */
  of(resource: Resource): ServerFacts;
  learn(resource: Resource, news: ServerFacts): void;
  learnFrom(resource: Resource, copy: ListCopy | ItemCopy): void;
  /** Stops lists with all these parameters from being worked out. `false` if that was so already. */
  withdraw(resource: Resource, parameters: string[]): boolean;
  forget(): Promise<unknown>;
  /** `null` for none. The guess is `undefined` while nothing tells. */
  itemEnvelope(resource: Resource): Fact<string | null | undefined>;
  /** Whether a PUT drops the fields that it leaves out. */
  putDrops(resource: Resource): Fact<boolean>;
  /** Whether the list's rows lack fields that items have. An unknown query is judged on its own. */
  isThin(resource: Resource, list: ListCopy): boolean;
}

const MAX_FIELDS = 500;
/** How many of a list's rows are searched for what they embed, and for their order. */
const SAMPLE = 50;

const dialectMark = ({ config }: Resource) =>
  fingerprint(
    JSON.stringify([config.dialect], (_, part) => (part instanceof RegExp ? `${part}` : part)),
  );

export const union = (old: string[] = [], names: Iterable<string>) =>
  [...new Set([...old, ...names])].slice(0, MAX_FIELDS);

export function keyFacts(row: Row | undefined, { format }: Resource): ServerFacts {
  const idField = idFieldOf(row, format.id);
  return row && idField in row
    ? { idField, idType: typeof row[idField] === 'string' ? 'string' : 'number' }
    : {};
}

function withoutText(value: Json): Json {
  if (isRow(value))
    return Object.fromEntries(
      Object.entries(value).map(([name, item]) => [name, withoutText(item)]),
    );
  if (Array.isArray(value)) return [];
  if (typeof value === 'number') return Math.min(value, 1);
  return value === true || null;
}

function shownByEmbedding(rows: Row[], { embeds = {} }: ServerFacts): ServerFacts {
  const seen = Object.entries(embeddingsIn(rows.slice(0, SAMPLE))).filter(
    ([name]) => embeds[name] !== null,
  );
  return seen.length ? { embeds: { ...embeds, ...Object.fromEntries(seen) } } : {};
}

function shownByItem(copy: ItemCopy, resource: Resource, { itemFields }: ServerFacts): ServerFacts {
  if (!copy.plain) return {};
  return {
    item: copy.path,
    itemFields: union(itemFields, fieldsOf(copy.row)),
    ...keyFacts(copy.row, resource),
  };
}

/** A number that has counted rows stops doing so when a list has it with another meaning. */
function countShownBy({ body, totalPath, isCounted }: ListCopy, { countPath }: ServerFacts) {
  if (isCounted && totalPath) return totalPath;
  return countPath && totalPath !== countPath && valueAt(body, countPath) !== undefined
    ? undefined
    : countPath;
}

function shownByList(copy: ListCopy, resource: Resource, serverFacts: ServerFacts): ServerFacts {
  const { path, body, rows, plan, plain } = copy;
  const { path: usualItem, isSure } = itemEnvelopeFor(body, path);
  const envelope = { usualItem, isUsualItemGuessed: !isSure, ...keyFacts(rows[0], resource) };
  if (copy.isExtraList) return serverFacts.list === undefined ? envelope : {};
  const blank = { headers: {}, body: withValueAt(withoutText(path ? body : null), path, []) };
  const isUnsorted = plan ? !plan.order : plain;
  return {
    list: path,
    ...envelope,
    countPath: countShownBy(copy, serverFacts),
    landing:
      (isUnsorted && newRowPositionShownBy(rows.slice(0, SAMPLE), resource.format)) ||
      serverFacts.landing,
    ...(plain && !copy.partial && { empty: withTotalAt(blank, 0, copy.totalPath).body }),
    ...((plan ?? plain) && { listFields: union(serverFacts.listFields, copy.fields()) }),
  };
}

export function createServerFacts(
  { tolerate }: Platform,
  state: State,
  catalog: Catalog,
): ServerFactStore {
  const known = new Map<Resource, ServerFacts>();
  const loading = new Map<Resource, Promise<unknown>>();

  const of = (resource: Resource): ServerFacts => known.get(resource) ?? {};

  function hold(resource: Resource, serverFacts: ServerFacts): void {
    known.set(resource, serverFacts);
    resource.format.withdrawn = serverFacts.contradicted?.sets;
  }

  async function read(resource: Resource): Promise<void> {
    const saved = await state.readServerFacts(resource.url).catch(tolerate('server-facts'));
    const serverFacts: ServerFacts = { ...(isRow(saved) && saved), ...known.get(resource) };
    // A dialect that has been changed since may be right.
    if (serverFacts.contradicted && serverFacts.contradicted.dialect !== dialectMark(resource))
      delete serverFacts.contradicted;
    hold(resource, serverFacts);
  }

  function save(resource: Resource, serverFacts: ServerFacts): Promise<unknown> {
    hold(resource, serverFacts);
    return state.saveServerFacts(resource.url, serverFacts).catch(tolerate('server-facts'));
  }

  function learn(resource: Resource, news: ServerFacts): void {
    const serverFacts = { ...of(resource), ...news };
    if (JSON.stringify(serverFacts) !== JSON.stringify(of(resource)))
      void save(resource, serverFacts);
  }

  return {
    of,
    learn,
    load(resource) {
      if (!loading.has(resource)) loading.set(resource, read(resource));
      return loading.get(resource)!;
    },
    learnFrom(resource, copy) {
      const serverFacts = of(resource);
      learn(resource, {
        ...('row' in copy
          ? shownByItem(copy, resource, serverFacts)
          : shownByList(copy, resource, serverFacts)),
        ...shownByEmbedding('row' in copy ? [copy.row] : copy.rows, serverFacts),
      });
    },
    withdraw(resource, parameters) {
      const { sets = [] } = of(resource).contradicted ?? {};
      if (sets.some((set) => set.every((name) => parameters.includes(name)))) return false;
      const contradicted = { dialect: dialectMark(resource), sets: [...sets, parameters] };
      learn(resource, { contradicted });
      return true;
    },
    forget: () => Promise.all(catalog.resources.map((resource) => save(resource, {}))),
    itemEnvelope(resource) {
      const { name, format } = resource;
      const { item, usualItem, isUsualItemGuessed } = of(resource);
      if (format.envelope.item !== undefined) return declared(format.envelope.item);
      if (item !== undefined) return observed(item);
      if (format.dialect?.item !== undefined) return declared(format.dialect.item);
      if (usualItem !== undefined && !isUsualItemGuessed) return observed(usualItem);
      const advice = `No item of "${name}" has been seen, so none can be made from a list. Set resources.${name}.envelope.item to its wrapper's name, or to null.`;
      return { guess: usualItem, advice };
    },
    putDrops(resource) {
      const { name, config, format } = resource;
      if (config.put) return declared(config.put === 'drops');
      if (of(resource).putDrops) return observed(true);
      if (format.dialect?.putReplaces !== undefined) return declared(format.dialect.putReplaces);
      return {
        guess: false,
        advice: `A PUT to "${name}" is shown to keep the fields that it leaves out. Set resources.${name}.put to 'keeps' or 'drops'.`,
      };
    },
    isThin(resource, list) {
      const { itemFields = [], listFields = [] } = of(resource);
      const isUsual = list.plan ?? list.plain;
      return itemFields.some(
        (name) => !(isUsual && listFields.includes(name)) && !list.fields().has(name),
      );
    },
  };
}
