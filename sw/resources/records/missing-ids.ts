/** Hints at a resource whose rows have no key, so that no item or write can be found among them. */
import type { Row } from '../../../src/core/json.js';
import { idOf } from '../../../src/core/records/shapes.js';
import type { Platform } from '../../platform/platform.js';
import type { Resource } from '../resource.js';

const USUAL_KEY = /id$|^(key|slug|code|pk)$/i;

function isKey(rows: Row[], name: string): boolean {
  const values = new Set(rows.map((row) => idOf(row, name)));
  return values.size === rows.length && !values.has(undefined);
}

export function hintAtMissingIds(
  { hint }: Platform,
  { name, format }: Resource,
  rows: Row[],
): void {
  if (!rows[0] || rows.some((row) => idOf(row, format.id) !== undefined)) return;
  const keys = Object.keys(rows[0]).filter((field) => isKey(rows, field));
  const key = keys.find((field) => USUAL_KEY.test(field)) ?? keys[0];
  const example = key === undefined ? '' : `, as in id: ${JSON.stringify(key)}`;
  hint(
    `no-key ${name}`,
    `No row of "${name}" has the field ${JSON.stringify(format.id ?? 'id')}, so its items and writes do not show offline. Set resources.${name}.id to the field that is in an item's URL${example}.`,
  );
}
