/** A procedure that a table declares as an action shows as a write to the row that it names. */
import type { Statement } from '../../../src/backends/engine.js';
import { statementEdit, type StatementEdit } from '../../../src/backends/statements.js';
import { field, isRow, plainJson, watchingFields, type Row } from '../../../src/core/json.js';
import { isScalar } from '../../../src/core/records/spelling.js';
import type { Query } from '../../repositories/repository.js';
import { listUrl, type ResourceMatch } from '../catalog.js';
import { declaredEffect } from '../records/writes/actions.js';
import type { EngineParts } from './parts.js';

/** Nothing if the call names no row, or its function needs a row or a column that is not stored. */
export async function effectOfCall(
  parts: EngineParts,
  query: Query,
  place: ResourceMatch,
  { body, headers }: Statement,
): Promise<StatementEdit | undefined> {
  const { engine, tableStore } = parts;
  const { config } = place.resource;
  const [, argument = config.id ?? 'id'] = place.action!.split('/:');
  const key = field(body, argument);
  if (!isRow(body) || !isScalar(key)) return undefined;
  const url = engine.recordUrl(listUrl(place), `${key}`, config);
  // Any other header is about the procedure's own result.
  const { 'content-profile': profile } = headers;
  const call = {
    method: 'PATCH',
    url,
    headers: { ...(profile && { 'content-profile': profile }) },
  };
  const storedTables = await tableStore.storedTables(query, tableStore.placesIn(place, url), true);
  const before = engine.recordOf({ ...call, body: {} }, storedTables);
  const watched = before && watchingFields(plainJson(before) as Row);
  const effect = await declaredEffect(parts, query, place, body, before, watched?.row);
  if (!effect || watched?.lacking()) return undefined;
  return statementEdit(
    effect.row ? { ...call, body: effect.row } : { ...call, method: 'DELETE', body: null },
  );
}
