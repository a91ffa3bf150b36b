/** The records that replies have shown. Each value keeps its origin, so they can be taken in in any order. */
import { isRow, sameJson, type Json } from '../../core/json.js';
import type { NormalizeOptions } from '../../core/protocols/options.js';

/** Where a value comes from: a stored reply, or a write. */
export interface Origin {
  /** What is later prevails. For a reply it is the time at which its request started. */
  rank: number;
  /** The key of a reply's entry. */
  key?: string;
  stale?: boolean;
}

/** A field with a selection holds items; any other holds JSON. */
export type Value = Json | Item | Value[];

export interface Version {
  value: Value;
  origin: Origin;
  /** A write does not say which of its objects are a scalar's JSON, so it gives both. */
  json?: Json;
  /** Larder had to give a value that only the server can, such as a cursor. */
  isMadeUp?: boolean;
}

/** An object of the schema. With a key it is a record, of which a graph has one; without, it belongs to its place. */
export class Item {
  /** By `Field.cell`, the newest first. An older one is kept while it has something that the newer lack. */
  readonly cells = new Map<string, Version[]>();
  /** For one whose type is not known: the fragments that were seen to apply to it, or not to. */
  conditions?: Map<string, boolean>;
  /** The newest reply that had this record. */
  seen?: Origin;
  /** Its values have been worked out from the writes already. */
  isSettled?: boolean;

  constructor(
    readonly key?: string,
    public type?: string,
  ) {}

  newest(cell: string): Value | undefined {
    return this.cells.get(cell)?.[0]?.value;
  }
}

/** Whether `newer` says all that `older` does. */
function covers(newer: Value | undefined, older: Value): boolean {
  if (newer === older) return true;
  if (Array.isArray(older))
    return (
      Array.isArray(newer) &&
      newer.length === older.length &&
      older.every((one, i) => covers(newer[i], one))
    );
  if (!(newer instanceof Item && older instanceof Item))
    return !(newer instanceof Item || older instanceof Item) && sameJson(newer as Json, older);
  if (newer.key !== undefined || older.key !== undefined) return false;
  return [...older.cells].every(([cell, versions]) =>
    versions.every(({ value }) => covers(newer.newest(cell), value)),
  );
}

/** Whether two values of one field may be the same thing, of which each shows a part. */
export function agree(a: Value | undefined, b: Value | undefined): boolean {
  if (a === b || a === undefined || b === undefined) return true;
  if (Array.isArray(a))
    return Array.isArray(b) && a.length === b.length && a.every((one, i) => agree(one, b[i]));
  if (!(a instanceof Item && b instanceof Item))
    return !(a instanceof Item || b instanceof Item) && sameJson(a as Json, b as Json);
  if (a.key !== undefined && b.key !== undefined) return false;
  if (a.type && b.type && a.type !== b.type) return false;
  return [...a.cells.keys()].every((cell) => agree(a.newest(cell), b.newest(cell)));
}

export function setLeaf({ cells }: Item, cell: string, version: Version): void {
  const newest = cells.get(cell)?.[0];
  if (!newest || newest.origin.rank <= version.origin.rank) cells.set(cell, [version]);
}

export function addLink({ cells }: Item, cell: string, version: Version): void {
  const others = cells.get(cell);
  if (!others) return void cells.set(cell, [version]);
  const replaces = ({ origin, value }: Version, older: Version) =>
    origin.rank >= older.origin.rank &&
    ((origin !== older.origin && origin.key === older.origin.key) || covers(value, older.value));
  if (others.some((other) => replaces(other, version))) return;
  const kept = [version, ...others.filter((other) => !replaces(version, other))];
  cells.set(
    cell,
    kept.sort((a, b) => b.origin.rank - a.origin.rank),
  );
}

export class Graph {
  readonly root = new Item('');
  /** The types that have been seen with a key. */
  readonly recordTypes = new Set<string>();
  /** By a connection's type, that of its edges. */
  readonly edgeTypes = new Map<string, string>();
  /** A reply had an `id` that names nothing, for want of a `__typename`. */
  hasNamelessRecords = false;
  readonly #records = new Map<string, Item>();
  /** By each object type that has been seen, the fragments that were seen to apply to it, or not to. */
  readonly #conditions = new Map<string, Map<string, boolean>>();

  constructor(readonly options: NormalizeOptions) {}

  keyFieldsOf(type: string | undefined): string[] {
    const { keys = {}, globalIds } = this.options;
    if (type === undefined) return globalIds ? ['id'] : [];
    return Object.hasOwn(keys, type) ? [keys[type] || []].flat() : ['id'];
  }

  /** `valueOf` gives the object's fields. A number names the same record as its text, as an `ID` does. */
  keyOf(type: string | undefined, valueOf: (name: string) => Json | undefined): string | undefined {
    const names = this.keyFieldsOf(type);
    const values = names.map(valueOf);
    const isKey = (value: Json | undefined) =>
      value != null && !isRow(value) && !Array.isArray(value);
    if (!values.length || !values.every(isKey)) return undefined;
    if (values.length > 1) return `${type}:${JSON.stringify(values.map(String))}`;
    return `${this.options.globalIds && names[0] === 'id' ? '' : type}:${values[0] as string}`;
  }

  find(key: string): Item | undefined {
    return this.#records.get(key);
  }

  /** The record with this key, or without one a new item. */
  item(key: string | undefined, type: string | undefined): Item {
    if (type !== undefined && !this.#conditions.has(type)) this.#conditions.set(type, new Map());
    if (key === undefined) return new Item(undefined, type);
    if (type !== undefined) this.recordTypes.add(type);
    const record = this.#records.get(key) ?? new Item(key);
    record.type ??= type;
    this.#records.set(key, record);
    return record;
  }

  /** Whether a fragment on `condition` applies to objects of this type, if that is declared or was observed. */
  applies(condition: string, type: string | undefined): boolean | undefined {
    if (type === undefined) return undefined;
    if (condition === type) return true;
    const { possibleTypes = {} } = this.options;
    if (Object.hasOwn(possibleTypes, condition) && possibleTypes[condition]!.includes(type))
      return true;
    const observed = this.#conditions.get(type)?.get(condition);
    if (observed !== undefined) return observed;
    const listed = Object.values(possibleTypes).flat();
    // One object type is never another. A type that the schema's lists lack may be newer than they are.
    const isObjectType = this.#conditions.has(condition) || listed.includes(condition);
    const isLeftOut = Object.hasOwn(possibleTypes, condition) && listed.includes(type);
    return isObjectType || isLeftOut ? false : undefined;
  }

  noteConditions(item: Item, verdicts: Map<string, boolean>): void {
    if (!verdicts.size) return;
    // An object is of just one object type.
    item.type ??= [...verdicts].find(
      ([type, applies]) => applies && this.#conditions.has(type),
    )?.[0];
    const known =
      item.type === undefined ? (item.conditions ??= new Map()) : this.#conditions.get(item.type)!;
    for (const [condition, verdict] of verdicts) known.set(condition, verdict);
  }
}
