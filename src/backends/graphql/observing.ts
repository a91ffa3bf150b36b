/** Takes the data of a reply into a graph. */
import { isRow, type Json, type Row } from '../../core/json.js';
import type { Field } from '../../core/protocols/graphql/operation.js';
import { addLink, Item, setLeaf, type Graph, type Origin, type Value } from './graph.js';
import { byKey, selectedBy } from './groups.js';
import { keyAskedBy, lookupTypeOf } from './lookups.js';

/** The condition of a field whose parent may not have been asked for. No object is known to meet it. */
const UNSURE = '?';

/** What one key of a result stands for. */
interface Slot {
  key: string;
  field: Field;
  selected?: Field[];
}

/** How objects of one type, with one set of keys, are read. */
interface Layout {
  slots: Slot[];
  /** What those keys show of the fragments. */
  verdicts: Map<string, boolean>;
}

interface Selection {
  groups: Map<string, Field[]>;
  typeKeys: string[];
  hasFragments: boolean;
  layouts: Map<string, Layout>;
}

/** A key that is there shows that the fragments around it apply. One that is missing shows that one of them does not. */
function verdictsOn(
  groups: Selection['groups'],
  row: Row,
  known: (condition: string) => boolean | undefined,
) {
  const verdicts = new Map<string, boolean>();
  const verdictOn = (condition: string) => verdicts.get(condition) ?? known(condition);
  for (const [key, same] of groups) {
    if (Object.hasOwn(row, key)) continue;
    for (const { on } of same) {
      const open = on.filter((condition) => verdictOn(condition) !== true);
      if (open.length === 1 && open[0] !== UNSURE) verdicts.set(open[0]!, false);
    }
  }
  for (const [key, same] of groups) {
    if (!Object.hasOwn(row, key)) continue;
    const possible = same.filter(({ on }) =>
      on.every((condition) => verdictOn(condition) !== false),
    );
    for (const condition of possible[0]?.on ?? [])
      if (condition !== UNSURE && possible.every(({ on }) => on.includes(condition)))
        verdicts.set(condition, true);
  }
  return verdicts;
}

function layoutOf(graph: Graph, { groups }: Selection, row: Row, type: string | undefined): Layout {
  const first = verdictsOn(groups, row, (condition) => graph.applies(condition, type));
  const known = (condition: string) => first.get(condition) ?? graph.applies(condition, type);
  // What the keys that are there have shown may settle what a missing one means.
  const verdicts = new Map([...first, ...verdictsOn(groups, row, known)]);
  const verdictOn = (condition: string) => verdicts.get(condition) ?? known(condition);

  const slots = [...groups].flatMap(([key, same]): Slot[] => {
    const possible = same.filter(({ on }) =>
      on.every((condition) => verdictOn(condition) !== false),
    );
    const [one] = possible;
    // Two fragments may give one key to different fields.
    if (!one || !Object.hasOwn(row, key) || possible.some(({ cell }) => cell !== one.cell))
      return [];
    const isSure = ({ on }: Field) => possible.length === 1 || on.every(verdictOn);
    const marked = possible.map((parent) =>
      isSure(parent) || !parent.selected
        ? parent
        : {
            ...parent,
            selected: () =>
              parent.selected!().map((inner) => ({ ...inner, on: [...inner.on, UNSURE] })),
          },
    );
    return [{ key, field: one, selected: selectedBy(marked) }];
  });
  return { slots, verdicts };
}

export function observe(graph: Graph, fields: Field[], data: Row, origin: Origin): void {
  const selections = new Map<Field[], Selection>();

  function selectionOf(selected: Field[]): Selection {
    const known = selections.get(selected);
    if (known) return known;
    const groups = byKey(selected);
    const typeKeys = [...groups].flatMap(([key, same]) =>
      same.every(({ cell }) => cell === '__typename') ? key : [],
    );
    const hasFragments = selected.some(({ on }) => on.length);
    const selection = { groups, typeKeys, hasFragments, layouts: new Map() };
    selections.set(selected, selection);
    return selection;
  }

  function layoutFor(selection: Selection, row: Row, type: string | undefined): Layout {
    const name = selection.hasFragments ? `${type} ${Object.keys(row)}` : '';
    const layout = selection.layouts.get(name) ?? layoutOf(graph, selection, row, type);
    selection.layouts.set(name, layout);
    return layout;
  }

  function fill(item: Item, { slots }: Layout, row: Row): void {
    for (const { key, field: asked, selected } of slots) {
      const json = row[key];
      if (json === undefined) continue;
      if (!selected) setLeaf(item, asked.cell, { value: json, origin });
      else {
        const lookup = item === graph.root ? asked : undefined;
        addLink(item, asked.cell, { value: valueOf(json, selected, lookup), origin });
      }
    }
  }

  function noteEdgeType({ type, cells }: Item): void {
    const edges = cells.get('edges')?.[0]?.value;
    const edge = Array.isArray(edges) && edges[0];
    if (type && edge instanceof Item && edge.type) graph.edgeTypes.set(type, edge.type);
  }

  /** A declared lookup names the record that it gives, though the query selects no key. */
  function keyByLookup(lookup: Field | undefined, type: string | undefined): string | undefined {
    const declared = lookup && lookupTypeOf(graph, lookup);
    const key = declared && keyAskedBy(graph, lookup, type ?? declared);
    // The declared type may be an interface, under which no record goes.
    return key && (type || graph.options.globalIds || graph.find(key)) ? key : undefined;
  }

  function valueOf(json: Json, selected: Field[], lookup?: Field): Value {
    if (Array.isArray(json)) return json.map((one) => valueOf(one, selected));
    if (!isRow(json)) return null;
    const selection = selectionOf(selected);
    const type = selection.typeKeys
      .map((key) => json[key])
      .find((name) => typeof name === 'string');
    const layout = layoutFor(selection, json, type);
    const own = (name: string) => {
      const slot = layout.slots.find(({ field: { cell } }) => cell === name);
      return slot && json[slot.key];
    };
    const key = graph.keyOf(type, own) ?? keyByLookup(lookup, type);
    const item = graph.item(key, type);
    if (key === undefined && type === undefined && own('id') != null)
      graph.hasNamelessRecords = true;
    if (!item.seen || item.seen.rank < origin.rank) item.seen = origin;
    graph.noteConditions(item, layout.verdicts);
    fill(item, layout, json);
    noteEdgeType(item);
    return item;
  }

  fill(graph.root, layoutFor(selectionOf(fields), data, undefined), data);
}
