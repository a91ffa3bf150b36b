import { parseEdit, type Edit, type PendingChange } from '../../../src/backends/rest/changes.js';
import {
  isStatement,
  statementEdit,
  type StatementEdit,
} from '../../../src/backends/statements.js';
import { isRow, parseJson, printJson, type Row } from '../../../src/core/json.js';
import { idOf } from '../../../src/core/records/shapes.js';
import { possibleIds } from '../../../src/core/records/temporary-ids.js';
import type { Catalog, ResourceMatch } from '../../resources/catalog.js';
import type { Write } from '../../storage/formats/stored-write.js';
import type { Aliases } from './aliases.js';

/** A write with the server's ids in place of the temporary ones that have one. */
export interface Resolved {
  url: URL;
  place?: ResourceMatch;
  change?: PendingChange;
  /** For a write that goes by a filter. Reads show this, and it has a `change` only to look for conflicts. */
  statement?: PendingChange & StatementEdit;
  /** What reads show of a write that has no `change`. A replay sends such a write as it is. */
  effects?: { place: ResourceMatch; changes: PendingChange[] };
}

export type Resolve = (write: Write) => Resolved;

/** A PUT or a PATCH of an array of records edits each of them. At a record's own URL they would be its parts. */
function bulkEdits(
  { method, body, effect }: Write,
  { resource, action }: ResourceMatch,
  ids: Aliases,
): Edit[] | undefined {
  // A write to a URL that may be a record's has an effect on that record.
  if (!/^(PUT|PATCH)$/.test(method) || effect || action !== undefined) return undefined;
  const rows = parseJson(ids.inBody(body, ''));
  const edits = (Array.isArray(rows) ? rows : []).map((row) => {
    const id = isRow(row) ? idOf(row, resource.format.id) : undefined;
    return id === undefined ? undefined : ({ kind: 'patch', id, row } as Edit);
  });
  return edits.length && edits.every((edit) => !!edit) ? edits : undefined;
}

function recordEdit({
  record,
  row,
  write,
}: PendingChange & StatementEdit): PendingChange | undefined {
  const edit =
    row.method === 'DELETE'
      ? { kind: 'delete' as const }
      : { kind: 'patch' as const, row: row.body as Row };
  return record && { ...record, ...edit, state: 'pending', write };
}

/** The stored text of a write's edit, with these parts changed. */
export function changeText({ statement, change }: Resolved, parts: Partial<Edit>): string {
  const { kind, id, row, deep, filled, expected, before } = { ...change!, ...parts };
  if (!statement) return printJson({ kind, id, row, deep, filled, expected, before });
  const call = parts.row ? { ...statement.row, body: parts.row } : statement.row;
  return printJson({ ...statementEdit(call, statement.creates), record: change && { id, before } });
}

export function createResolver(catalog: Catalog, ids: Aliases): Resolve {
  /** `open` lists the ids that were still temporary. */
  const resolutions = new WeakMap<Write, Resolved & { open: string[] }>();
  let lastTarget: Resolved | undefined;

  /** Thousands of creates go to one URL, and can share it. */
  function targetAt(href: string): Resolved {
    if (lastTarget?.url.href === href) return lastTarget;
    const url = new URL(href);
    const place = catalog.targetOf(url);
    return (lastTarget = { url, place: place?.action === undefined ? place : undefined });
  }

  function effectsOf(write: Write, url: URL): Resolved['effects'] {
    const place = write.change ? undefined : catalog.targetOf(url);
    if (!place) return undefined;
    const edit = parseEdit(ids.inJson(write.effect ?? ''));
    // The URL follows the record to any new key.
    const declared = edit && place.id !== undefined ? [{ ...edit, id: place.id }] : undefined;
    const edits = isStatement(edit) ? [edit] : (bulkEdits(write, place, ids) ?? declared);
    return (
      edits && {
        place,
        changes: edits.map((one) => ({ ...one, state: 'pending', write: write.id })),
      }
    );
  }

  return (write) => {
    const known = resolutions.get(write);
    if (known && !known.open.some(ids.realOf)) return known;
    const href = ids.inUrl(write.url);
    const text = ids.inJson(write.change ?? '');
    const edit = parseEdit(text);
    const change: PendingChange | undefined = edit && {
      ...edit,
      state: 'pending',
      write: write.id,
      isPartial: write.heavy,
    };
    const { url, place } = targetAt(href);
    const resolved = {
      url,
      place,
      ...(isStatement(change) ? { statement: change, change: recordEdit(change) } : { change }),
      effects: effectsOf(write, url),
      open: possibleIds(
        `${href} ${text} ${write.effect ?? ''} ${write.change ? '' : write.mentions}`,
      ),
    };
    resolutions.set(write, resolved);
    return resolved;
  };
}

/** What the reads of a collection show of a write. */
export function changesAt(
  collection: string,
  { place, statement, change, effects }: Resolved,
): PendingChange[] {
  if ((effects?.place ?? place)?.collection !== collection) return [];
  return effects?.changes ?? [statement ?? change ?? []].flat();
}
