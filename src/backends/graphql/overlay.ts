/** The confirmed and the pending writes, laid over a graph that stays as its replies made it. */
import { isRow, type Json, type Row } from '../../core/json.js';
import { keyOfRow, typeOfRow, type Effect } from './effects.js';
import { Item, type Graph, type Origin, type Value, type Version } from './graph.js';

/** Pending writes come after every reply, in their order. */
const PENDING_RANK = 1e15;

export type Write = { effects: Effect[] } & (
  | { state: 'confirmed'; sent: number; time: number; stale?: boolean }
  | { state: 'pending'; time: number; mayHaveArrived: boolean }
);

/** A write as an origin of values. */
export interface Change extends Origin {
  write: Write;
  /** The records that it makes. */
  created: Set<Item>;
  /** The records that it edits or makes, each with the names of those fields. */
  edited: Map<Item, string[]>;
  deleted: Item[];
  moves: Move[];
  /** Some part of it has declared nothing that reads could show. */
  isBlind: boolean;
}

export interface Move {
  change: Change;
  kind: 'enters' | 'leaves';
  record: Item;
  /** The edge that the declaration gave it. */
  edge?: Item;
  owner: Item;
  /** The fields that lead from `owner` to the list. */
  path: string[];
  when: Row;
  at: 'start' | 'end';
}

export const isChange = (origin: Origin): origin is Change => 'write' in origin;

export const nameIn = (cell: string): string => /^\w*/.exec(cell)![0];

function push<K, V>(map: Map<K, V[]>, key: K, value: V): void {
  if (!map.get(key)?.push(value)) map.set(key, [value]);
}

export class Overlay {
  /** Oldest first, as are all the lists here. */
  readonly changes: Change[] = [];
  /** By record and cell, the newest first. */
  readonly edits = new Map<Item, Map<string, Version[]>>();
  readonly creators = new Map<Item, Change>();
  readonly deletions = new Map<Item, Change>();
  /** By the name of a list's field. */
  readonly moves = new Map<string, Move[]>();
  /** By a field's name, the records in which it is edited. */
  readonly editors = new Map<string, { change: Change; record: Item }[]>();
  /** Those that change how many records there are, somewhere. */
  readonly resizers: Change[] = [];

  /** The fields that are given another record to point to. That may move their own from one of its lists to another's. */
  readonly links: { change: Change; record: Item; target: Item }[] = [];

  /** `writes` are in order, the confirmed first. */
  constructor(
    readonly graph: Graph,
    writes: Write[],
  ) {
    for (const write of writes) this.#add(write);
  }

  #add(write: Write): void {
    const isPending = write.state === 'pending';
    const change: Change = {
      write,
      rank: isPending ? PENDING_RANK + this.changes.length : write.time,
      stale: !isPending && write.stale,
      created: new Set(),
      edited: new Map(),
      deleted: [],
      moves: [],
      isBlind: !write.effects.length,
    };
    for (const effect of write.effects) this.#addEffect(change, effect);
    for (const record of change.created) this.creators.set(record, change);
    this.changes.push(change);
    if (change.created.size || change.deleted.length || change.moves.length)
      this.resizers.push(change);
  }

  #recordOf(row: Json | undefined): Item | undefined {
    const key = keyOfRow(this.graph, row);
    return key === undefined ? undefined : this.graph.item(key, typeOfRow(row as Row));
  }

  #addEffect(change: Change, { values, created, deleted, moves }: Effect): void {
    const size = () => [...change.edited.values(), change.deleted, change.moves].flat().length;
    const before = size();
    for (const row of created) change.created.add(this.#recordOf(row) ?? new Item());
    for (const value of values) this.#valueOf(change, value);
    for (const record of deleted.map((row) => this.#recordOf(row))) {
      if (!record) change.isBlind = true;
      else this.deletions.set(record, change);
      if (record) change.deleted.push(record);
    }
    for (const { kind, record: row, list, of, when = {}, at = 'end' } of moves) {
      const isEdge = isRow(row) && !this.#recordOf(row);
      const record = this.#recordOf(isEdge ? row.node : row);
      const owner = of === undefined ? this.graph.root : this.#recordOf(of);
      if (!record || !owner) {
        change.isBlind = true;
        continue;
      }
      const edge = isEdge ? (this.#valueOf(change, row) as Item) : undefined;
      const move: Move = {
        change,
        kind,
        record,
        edge,
        owner,
        path: `${list}`.split('.'),
        when,
        at,
      };
      change.moves.push(move);
      push(this.moves, move.path.at(-1)!, move);
    }
    change.isBlind ||= size() === before;
  }

  #edit(change: Change, record: Item, cell: string, version: Version): void {
    const { value: target } = version;
    if (
      target instanceof Item &&
      target.key !== undefined &&
      target !== this.versionsOf(record, cell)?.[0]?.value
    )
      this.links.push({ change, record, target });
    const cells = this.edits.get(record) ?? new Map<string, Version[]>();
    this.edits.set(record, cells.set(cell, [version, ...(cells.get(cell) ?? [])]));
    const name = nameIn(cell);
    if (name === '__typename' || this.graph.keyFieldsOf(record.type).includes(name)) return;
    push(change.edited, record, name);
    push(this.editors, name, { change, record });
  }

  #valueOf(change: Change, json: Json): Value {
    if (Array.isArray(json)) return json.map((one) => this.#valueOf(change, one));
    if (!isRow(json)) return json;
    const record = this.#recordOf(json);
    const item = record ?? new Item(undefined, typeOfRow(json));
    for (const [cell, inner] of Object.entries(json)) {
      const version = { value: this.#valueOf(change, inner), json: inner, origin: change };
      if (record) this.#edit(change, record, cell, version);
      else item.cells.set(cell, [version]);
    }
    return item;
  }

  /** All that is known of a cell, the newest first. */
  versionsOf(item: Item, cell: string): Version[] | undefined {
    const [edited, seen] = [this.edits.get(item)?.get(cell), item.cells.get(cell)];
    if (!edited || !seen) return edited ?? seen;
    return [...edited, ...seen].sort((a, b) => b.origin.rank - a.origin.rank);
  }

  /** The write that has deleted a record since a reply of this rank showed it. */
  deletionOf(record: Item, rank: number): Change | undefined {
    const change = this.deletions.get(record);
    return change && change.rank > rank ? change : undefined;
  }
}
