/** Answers a query from a graph and the writes over it, or gives up. */
import type { Json, Row } from '../../core/json.js';
import type { Field } from '../../core/protocols/graphql/operation.js';
import {
  Doubt,
  giveUp,
  INCOMPLETE,
  isDoubt,
  orDoubt,
  sure,
  type Maybe,
} from '../../model/doubt.js';
import { pageAfterWrites, pageBetween } from './connections.js';
import { agree, Item, type Origin, type Value, type Version } from './graph.js';
import { byKey, selectedBy } from './groups.js';
import { doubtMisplaced, withSteps, type Ledger, type ListLocation } from './lists.js';
import { lookedUp } from './lookups.js';
import { isChange, type Change, type Move, type Overlay } from './overlay.js';
import { isConnection } from './pages.js';

export interface Reading {
  data: Row;
  /** The replies and the writes that it shows. */
  origins: Set<Origin>;
  /** The writes that may change it in a way that it does not show. */
  doubted: Set<Change>;
  /** The configuration that would let more of them show. */
  advice: Set<string>;
}

/** One key of a result. */
interface Slot {
  field: Field;
  selected?: Field[];
}

/** What surrounds a value that is being read. */
interface Setting {
  place: ListLocation;
  /** The rank of the version that holds it. */
  rank: number;
  /** The records that writes have put into the list at hand, and those moves whose record could not be read. */
  arrivals?: { entered: Map<Item, Move>; unreadable: Ledger['unreadable'] };
}

const unsureOf = (condition: string, type = 'an object with no __typename') =>
  new Doubt(
    'unknown-query',
    `A query has a fragment on ${condition}, and no reply has shown whether that applies to ${type}. Give its route normalize: { possibleTypes: { ${condition}: [...] } }.`,
  );

/** `ownRank` is that of the query's own stored reply. With one, a newer value that lacks something is passed over. */
export function readQuery(overlay: Overlay, fields: Field[], ownRank?: number): Maybe<Reading> {
  const { graph } = overlay;
  const hasWrites = overlay.changes.length > 0;
  /** Both are in order, so that a way which leads nowhere can take its own back. */
  const origins: Origin[] = [];
  const doubts: { change: Change; advice?: string }[] = [];
  const slotsByType = new Map<Field[], Map<string | undefined, Slot[]>>();
  /** The field that the last read to give up was lacking. */
  let lacking = '';

  const use = (origin: Origin) => void (origins.at(-1) === origin || origins.push(origin));
  const doubt = (change: Change, advice?: string) => void doubts.push({ change, advice });

  /** Gives the function that forgets what is noted from now on. */
  function checkpoint(): () => void {
    const lengths = [origins.length, doubts.length] as const;
    return () => void ([origins.length, doubts.length] = lengths);
  }

  function slotsOf(selected: Field[], { type, conditions }: Item): Slot[] {
    const known = slotsByType.get(selected) ?? new Map<string | undefined, Slot[]>();
    if (!conditions && known.has(type)) return known.get(type)!;
    const verdictOn = (condition: string) =>
      graph.applies(condition, type) ?? conditions?.get(condition);
    const possible = selected.filter(({ on }) =>
      on.every((condition) => verdictOn(condition) !== false),
    );
    const slots = [...byKey(possible).values()].map((same) => {
      const certain = same.filter(({ on }) => on.every(verdictOn));
      // A fragment makes no difference where it selects a leaf that is selected anyway.
      const open = same.find((one) => !certain.includes(one) && (!certain.length || one.selected));
      if (open)
        giveUp(
          unsureOf(
            open.on.find((condition) => !verdictOn(condition))!,
            type,
          ),
        );
      return { field: certain[0]!, selected: selectedBy(certain) };
    });
    if (!conditions) slotsByType.set(selected, known.set(type, slots));
    return slots;
  }

  /** Marks the writes that may have changed a value, and have not said so. */
  function doubtValue(
    item: Item,
    owner: Item,
    { name, cell }: Field,
    { origin, value }: Version,
  ): void {
    for (const { change, record } of overlay.editors.get(name) ?? []) {
      const mayBeIt =
        item.key === undefined
          ? !item.isSettled && (!item.type || item.type === record.type)
          : item === record && cell !== name;
      if (mayBeIt && change.rank > origin.rank && !change.created.has(record)) doubt(change);
    }
    if (typeof value !== 'number' || (name === 'totalCount' && isConnection(item))) return;
    if (item.key && graph.keyFieldsOf(item.type).includes(name)) return;
    // A number may be a count, unless it is of a record whose lists the write has not touched.
    const mayCount = ({ moves }: Change) =>
      owner === graph.root || moves.some((move) => move.owner === owner);
    for (const change of overlay.resizers)
      if (change.rank > origin.rank && mayCount(change)) doubt(change);
    // One that is named as a count may also be of rows that no stored list holds.
    if (!/count|total/i.test(name)) return;
    const linking = overlay.links
      .filter(({ target }) => target.type === owner.type)
      .map(({ change }) => change);
    for (const change of [...overlay.deletions.values(), ...linking])
      if (change.rank > origin.rank) doubt(change);
  }

  function lack({ cell }: Field): never {
    lacking = cell;
    return giveUp(INCOMPLETE);
  }

  function versionsIn(items: Item[], cell: string): Version[] | undefined {
    if (items.length === 1)
      return hasWrites ? overlay.versionsOf(items[0]!, cell) : items[0]!.cells.get(cell);
    const versions = items.flatMap(({ cells }) => cells.get(cell) ?? []);
    return versions.length ? versions : undefined;
  }

  function readLeaf(items: Item[], owner: Item, asked: Field): Json {
    const item = items[0]!;
    const version = versionsIn(items, asked.cell)?.[0];
    if (!version) return asked.cell === '__typename' && item.type ? item.type : lack(asked);
    const { origin, value, json = value as Json, isMadeUp } = version;
    // A write that only names a record has not changed it.
    const isName =
      isChange(origin) &&
      (asked.name === '__typename' || graph.keyFieldsOf(item.type).includes(asked.name));
    if (!isName) use(origin);
    if (isMadeUp && isChange(origin)) doubt(origin);
    if (hasWrites) doubtValue(item, owner, asked, version);
    return json;
  }

  /** A record that a write has put into a list, and that lacks a field, stays out of it. */
  function readEntered(record: Item, move: Move, selected: Field[], setting: Setting): Json {
    const row = orDoubt(() => readItem([record], selected, setting));
    if (!isDoubt(row)) return row;
    const advice = `A mutation's ${record.type ?? 'record'} does not show in ${move.path.join('.')}, since a query selects ${lacking}. Add that to its declared result.`;
    setting.arrivals?.unreadable.set(move, row.advice ?? advice);
    return null;
  }

  function readValue(value: Value, selected: Field[], setting: Setting): Json {
    if (Array.isArray(value)) return value.map((one) => readValue(one, selected, setting));
    if (!(value instanceof Item)) return value === null ? null : giveUp(INCOMPLETE);
    // It has not been taken out, so what stands in its place is not known.
    const deletion = hasWrites && overlay.deletionOf(value, setting.rank);
    if (deletion) doubt(deletion);
    const move = setting.arrivals?.entered.get(value);
    return move
      ? readEntered(value, move, selected, setting)
      : readItem([value], selected, setting);
  }

  /** An object whose type has no key is known by its place, so what several replies had of it adds up. */
  function partsOf(versions: Version[]): Item[] {
    const first = versions[0]!.value as Item;
    const isKeyless =
      first.type === undefined ? graph.options.globalIds : !graph.recordTypes.has(first.type);
    const isPart = ({ value, origin }: Version) =>
      value instanceof Item &&
      value.key === undefined &&
      value.type === first.type &&
      !isConnection(value) &&
      !isChange(origin);
    const end = versions.findIndex((version) => !isPart(version));
    return isKeyless && end !== 0
      ? versions.slice(0, end < 0 ? undefined : end).map(({ value }) => value as Item)
      : [first];
  }

  /** What a field gives once its one record has been deleted is known only if it asked for that record. */
  function readRecord(record: Item, { field: asked, selected }: Slot, setting: Setting): Json {
    const deletion = hasWrites ? overlay.deletionOf(record, setting.rank) : undefined;
    const isByKey = () => record.key === graph.keyOf(record.type, (name) => asked.input[name]);
    if (!deletion || !isByKey()) return readValue(record, selected!, setting);
    use(deletion);
    return null;
  }

  function readVersion(versions: Version[], slot: Slot, outer: Setting): Json {
    const { value, origin } = versions[0]!;
    const { field: asked, selected = [] } = slot;
    const { place } = outer;
    const { rank } = origin;
    const inner = { ...place, path: [...place.path, asked.cell] };
    use(origin);
    const isPagesOwn = isConnection(place.holder) && /^(edges|nodes)$/.test(asked.cell);
    if (hasWrites && (Array.isArray(value) ? !isPagesOwn : isConnection(value)))
      return readList(versions[0]!, slot, place);
    if (hasWrites) doubtMisplaced({ overlay, doubt }, place, asked, rank);

    const setting = { place: inner, rank, arrivals: outer.arrivals };
    if (!(value instanceof Item)) return readValue(value, selected, setting);
    if (value.key !== undefined) return readRecord(value, slot, setting);
    if (hasWrites) doubtNameless(value, rank);
    return readItem(partsOf(versions), selected, setting);
  }

  /** A list or a connection, with the writes since its reply. Each round leaves out the records that the last could not read. */
  function readList(
    { value, origin }: Version,
    { field: asked, selected = [] }: Slot,
    place: ListLocation,
  ): Json {
    const { rank } = origin;
    const unreadable: Ledger['unreadable'] = new Map();
    const ledger = { overlay, show: use, doubt, unreadable };
    const inner = { ...place, path: [...place.path, asked.cell] };
    for (const forget = checkpoint(); ; forget()) {
      const [entered, count] = [new Map<Item, Move>(), unreadable.size];
      const shown = Array.isArray(value)
        ? withSteps(
            ledger,
            { place, field: asked, filters: asked.input, rank, rows: value },
            entered,
          )
        : pageAfterWrites(
            ledger,
            { place, field: asked, selected, entered, use },
            value as Item,
            origin,
          );
      const setting = { place: inner, rank, arrivals: { entered, unreadable } };
      const json = orDoubt(() => readValue(shown, selected, setting));
      // It may be a new row's edge that lacks something.
      if (isDoubt(json)) for (const move of entered.values()) unreadable.set(move, undefined);
      if (unreadable.size === count) return sure(json);
    }
  }

  /** An object with no key may be a record that has been deleted. */
  function doubtNameless({ type, isSettled }: Item, rank: number): void {
    if (isSettled) return;
    for (const [record, change] of overlay.deletions)
      if (change.rank > rank && (type ? type === record.type : !graph.options.globalIds))
        doubt(change);
  }

  function readLink(items: Item[], slot: Slot, setting: Setting): Json {
    const item = items[0]!;
    const { field: asked } = slot;
    let versions = versionsIn(items, asked.cell) ?? [];
    if (item === graph.root)
      versions = [...lookedUp(overlay, asked), ...versions].sort(
        (a, b) => b.origin.rank - a.origin.rank,
      );
    if (!versions.length)
      versions = [pageBetween(overlay, { place: setting.place, field: asked }) ?? lack(asked)];
    if (hasWrites) doubtValue(item, setting.place.owner, asked, versions[0]!);
    if (versions.length === 1) return readVersion(versions, slot, setting);

    let failure = INCOMPLETE;
    for (const [i, { value, origin }] of versions.entries()) {
      const passed = versions.slice(0, i).filter((newer) => !agree(newer.value, value));
      const isOwn = ownRank !== undefined && origin.rank >= ownRank;
      if (!isOwn && passed.some((newer) => !isChange(newer.origin))) continue;
      const forget = checkpoint();
      const json = orDoubt(() => readVersion(versions.slice(i), slot, setting));
      if (!isDoubt(json)) {
        for (const newer of passed) if (isChange(newer.origin)) doubt(newer.origin);
        return json;
      }
      forget();
      if (!failure.advice) failure = json;
    }
    return giveUp(failure);
  }

  function readItem(items: Item[], selected: Field[], outer: Setting): Row {
    const holder = items[0]!;
    const row: Row = {};
    let setting: Setting | undefined;
    for (const slot of slotsOf(selected, holder)) {
      const { key } = slot.field;
      if (key === '__proto__') giveUp();
      if (!slot.selected) {
        row[key] = readLeaf(
          items,
          holder.key === undefined ? outer.place.owner : holder,
          slot.field,
        );
        continue;
      }
      setting ??=
        holder.key === undefined
          ? { ...outer, place: { ...outer.place, holder } }
          : { place: { owner: holder, path: [], holder }, rank: outer.rank };
      row[key] = readLink(items, slot, setting);
    }
    return row;
  }

  const { root } = graph;
  const data = orDoubt(() =>
    readItem([root], fields, { place: { owner: root, path: [], holder: root }, rank: 0 }),
  );
  if (isDoubt(data)) return data;
  for (const change of overlay.changes)
    if (change.isBlind && change.write.state === 'pending') doubt(change);
  return {
    data,
    origins: new Set(origins),
    doubted: new Set(doubts.map(({ change }) => change)),
    advice: new Set(doubts.flatMap(({ advice }) => advice ?? [])),
  };
}
