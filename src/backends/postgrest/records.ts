/** One row by its key, as a conflict or an action needs it. */
import type { Row } from '../../core/json.js';
import { ifSure } from '../../model/doubt.js';
import { pinned } from '../../model/filter.js';
import { identity } from '../../model/schema.js';
import type { StoredTable, StoredTables, Statement } from '../engine.js';
import { schemaOf, tableIn } from './requests/calls.js';
import type { PostgrestOptions } from './options.js';
import { projectOf } from './project.js';
import { tablesInUrl } from './relations/references.js';
import { parseSelection } from './requests/selection.js';

export function keyIn(url: string, { id = 'id' }: Pick<StoredTable, 'id'>): string | undefined {
  const keys = ifSure(() => pinned(parseSelection(new URL(url), '*').filters, id));
  return keys?.length === 1 ? keys[0] : undefined;
}

export function recordUrl(
  url: string,
  key: string,
  { id = 'id' }: Pick<StoredTable, 'id'>,
): string {
  const { origin, pathname } = new URL(url);
  return `${origin}${pathname}?${new URLSearchParams({ [id]: `eq.${key}` })}`;
}

export function readHeaders({ headers }: Statement): Record<string, string> {
  const profile = headers['content-profile'];
  return { accept: 'application/json', ...(profile && { 'accept-profile': profile }) };
}

export function recordOf(
  write: Statement,
  storedTables: StoredTables<PostgrestOptions>,
): Row | undefined {
  const name = tableIn(write.url);
  const table = projectOf(
    storedTables,
    schemaOf(write),
    tablesInUrl(write.url, storedTables.options),
  ).table(name);
  const key = keyIn(write.url, { id: table.schema.key });
  const entry = table.withKey(identity(table.schema, table.schema.key, key));
  return entry?.isDeleted ? undefined : entry?.values;
}

export function statementFor(
  url: string,
  key: string,
  row: Row | undefined,
  table: Pick<StoredTable, 'id'>,
): Statement {
  if (!row)
    return {
      method: 'DELETE',
      url: recordUrl(url, key, table),
      headers: {},
      body: null,
      notes: { stamps: [] },
    };
  const headers = { prefer: 'resolution=merge-duplicates' };
  return { method: 'POST', url, headers, body: row, notes: { stamps: [], met: [row] } };
}
