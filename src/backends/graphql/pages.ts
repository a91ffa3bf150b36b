/** What replies have shown of a connection, by Relay's specification. */
import { parseJson, type Json, type Row } from '../../core/json.js';
import type { Field } from '../../core/protocols/graphql/operation.js';
import { cellOf } from './document.js';
import { agree, Item, type Value } from './graph.js';
import type { ListLocation } from './lists.js';
import type { Move } from './overlay.js';

/** Paging backwards is paging forwards through the reversed list, under other names. */
export const FORWARDS = {
  size: 'first',
  from: 'after',
  hasMore: 'hasNextPage',
  near: 'startCursor',
  far: 'endCursor',
  head: 'start',
};
export const BACKWARDS = {
  size: 'last',
  from: 'before',
  hasMore: 'hasPreviousPage',
  near: 'endCursor',
  far: 'startCursor',
  head: 'end',
};

type Direction = typeof FORWARDS;

export interface ListEntry {
  node: Value;
  edge?: Item;
  /** Absent if no reply has shown it. */
  cursor?: Json;
  /** The move that brought it. */
  move?: Move;
}

/** A run of a connection's rows, in the direction of paging. */
export interface Run {
  entries: ListEntry[];
  /** `undefined` if it is not known whether more follow. */
  hasMore?: boolean;
}

/** What one page asks for. */
export interface Window {
  direction: Direction;
  size?: number;
  from?: Json;
  filters: Row;
  /** It is bounded on both sides. */
  isOdd: boolean;
}

export const isConnection = (value: Value | undefined): value is Item =>
  value instanceof Item &&
  value.key === undefined &&
  ['edges', 'nodes', 'pageInfo', 'totalCount'].some((cell) => value.cells.has(cell));

export function windowOf({ first, last, after, before, ...filters }: Row): Window {
  const [isForwards, isBackwards] = [(first ?? after) != null, (last ?? before) != null];
  const size = isBackwards ? last : first;
  return {
    direction: isBackwards ? BACKWARDS : FORWARDS,
    size: size == null ? undefined : Number(size),
    from: (isBackwards ? before : after) ?? undefined,
    filters,
    isOdd: isForwards && isBackwards,
  };
}

export const isRecord = (value: Value) => value instanceof Item && value.key !== undefined;

export const leafOf = (item: Value | undefined, cell: string) =>
  item instanceof Item ? (item.newest(cell) as Json | undefined) : undefined;

/** `undefined` if the reply did not select the rows. */
export function runOf(page: Item, { direction, size, from }: Window): Run | undefined {
  const [edges, nodes, info] = ['edges', 'nodes', 'pageInfo'].map((cell) => page.newest(cell));
  const edgeList = Array.isArray(edges) ? edges : undefined;
  const nodeList = Array.isArray(nodes) ? nodes : undefined;
  const entries = (edgeList ?? nodeList)?.map((_, i): ListEntry => {
    const edge = edgeList?.[i] instanceof Item ? (edgeList[i] as Item) : undefined;
    const node = edge?.newest('node') ?? nodeList?.[i];
    return { edge, node: node === undefined ? new Item() : node, cursor: leafOf(edge, 'cursor') };
  });
  if (!entries) return undefined;
  if (direction === BACKWARDS) entries.reverse();
  if (entries.length) {
    entries[0]!.cursor ??= leafOf(info, direction.near);
    entries.at(-1)!.cursor ??= leafOf(info, direction.far);
  }
  const total = leafOf(page, 'totalCount');
  const byCount =
    from === undefined && typeof total === 'number' ? total > entries.length : undefined;
  // A page that Larder has made is short for want of rows.
  const bySize = !page.isSettled && entries.length < (size ?? Infinity) ? false : undefined;
  const stated = leafOf(info, direction.hasMore) as boolean | undefined;
  return { entries, hasMore: stated ?? byCount ?? bySize };
}

/** The stored pages of the same list. */
export function* pagesBeside({ holder }: ListLocation, { name }: Field, { filters }: Window) {
  for (const [cell, versions] of holder.cells) {
    const input =
      cell.startsWith(`${name}(`) && (parseJson(cell.slice(name.length + 1, -1)) as Row);
    const window = input && windowOf(input);
    if (!window || window.isOdd || cellOf(name, window.filters) !== cellOf(name, filters)) continue;
    for (const { value: page, origin } of versions) {
      const run = isConnection(page) && agree(page, versions[0]!.value) && runOf(page, window);
      if (run) yield { run, window, page, origin };
    }
  }
}

/** The rows that follow a cursor, from a page that starts there or has it. */
export function runAfter(place: ListLocation, asked: Field, window: Window, cursor: Json) {
  const pages = [...pagesBeside(place, asked, window)].sort(
    (a, b) => b.origin.rank - a.origin.rank,
  );
  for (const { run, window: own, page, origin } of pages) {
    if (own.direction !== window.direction) continue;
    const at = run.entries.findIndex((entry) => entry.cursor === cursor);
    const entries = run.entries.slice(at + 1);
    if ((at >= 0 || own.from === cursor) && (entries.length || run.hasMore === false))
      return { run: { entries, hasMore: run.hasMore }, page, origin };
  }
  return undefined;
}
