/** The stored fields of a record, for the result of a mutation that declares only some. A client would take a null for the new value. */
import type { Json } from '../../core/json.js';
import type { Known } from '../../core/protocols/protocol.js';
import { keyOfRow, typeOfRow } from './effects.js';
import { Item, type Value } from './graph.js';
import type { Overlay } from './overlay.js';

export function knownIn(overlay: Overlay): Known {
  const { graph } = overlay;
  const newest = (item: Item, cell: string) => overlay.versionsOf(item, cell)?.[0]?.value;

  function jsonOf(value: Value | undefined): Json | undefined {
    if (Array.isArray(value)) return value.map((one) => jsonOf(one) ?? null);
    if (!(value instanceof Item)) return value;
    const cells =
      value.key === undefined
        ? [...value.cells.keys()]
        : ['__typename', ...graph.keyFieldsOf(value.type)];
    const seen = cells.filter((cell) => newest(value, cell) !== undefined);
    return Object.fromEntries(seen.map((cell) => [cell, jsonOf(newest(value, cell))!]));
  }

  return (record, cell) => {
    const key = keyOfRow(graph, record);
    return key === undefined ? undefined : jsonOf(newest(graph.item(key, typeOfRow(record)), cell));
  };
}
