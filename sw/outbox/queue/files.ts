/** Large bodies wait on disk, apart from their writes, so that a queue of photos or documents does not fill memory. */
import { utf8 } from '../../../src/core/http/hashes.js';
import { field, isRow, parseJson, printJson, type Json, type Row } from '../../../src/core/json.js';
import { parseEdit } from '../../../src/backends/rest/changes.js';
import { heavyFieldsKey, type OutboxTables } from '../../storage/outbox-tables.js';
import type { Write } from '../../storage/formats/stored-write.js';

const FILE_BYTES = 4096;
/** Reads show JSON, so less than this is not worth a trip to the disk. */
const JSON_BYTES = 16_384;
const FIELD_BYTES = 256;

type File = [key: string, bytes: ArrayBuffer];

function detachBody(write: Write): File[] {
  const { id, body } = write;
  if (!body || body.byteLength < FILE_BYTES) return [];
  const fileIsJson = parseJson(body) !== undefined;
  if (fileIsJson && body.byteLength < JSON_BYTES) return [];
  Object.assign(write, { body: undefined, fileBytes: body.byteLength, fileIsJson });
  return [[id, body]];
}

/** The write keeps its record's small fields, with `null` in the place of each large one. */
function detachFields(write: Write): File[] {
  const edit = write.change && write.change.length >= JSON_BYTES && parseEdit(write.change);
  if (!edit) return [];
  const heavyIn = (row: Row = {}) =>
    Object.entries(row).filter(([, value]) => printJson(value).length > FIELD_BYTES);
  const lightened = (row?: Row) =>
    row && { ...row, ...Object.fromEntries(heavyIn(row).map(([name]) => [name, null])) };
  const heavy = {
    row: Object.fromEntries(heavyIn(edit.row)),
    before: Object.fromEntries(heavyIn(edit.before)),
  };
  Object.assign(write, {
    heavy: true,
    change: printJson({ ...edit, row: lightened(edit.row), before: lightened(edit.before) }),
  });
  return [[heavyFieldsKey(write), utf8(printJson(heavy))]];
}

/** A new write without its large parts, and those parts. */
export function detachFiles(whole: Write): { write: Write; files: File[] } {
  const write = { ...whole };
  return { files: [...detachBody(write), ...detachFields(write)], write };
}

/** The write with its body. That stays `undefined` if its file is missing or damaged. */
export async function withBody(tables: OutboxTables, write: Write): Promise<Write> {
  if (write.body || !write.fileBytes) return write;
  const bytes = await tables.readFile(write.id);
  return bytes?.byteLength === write.fileBytes ? { ...write, body: bytes } : write;
}

/** The write with all of its record's fields. If the large ones are lost, it is not merged. */
export async function withFields(tables: OutboxTables, write: Write): Promise<Write> {
  const edit = write.heavy && parseEdit(write.change);
  if (!edit) return write;
  const heavy = parseJson(await tables.readFile(heavyFieldsKey(write)));
  const filled = (row: Row | undefined, fields: Json | undefined) =>
    row && isRow(fields) ? { ...row, ...fields } : undefined;
  const row = filled(edit.row, field(heavy, 'row')) ?? edit.row;
  return {
    ...write,
    heavy: false,
    change: printJson({ ...edit, row, before: filled(edit.before, field(heavy, 'before')) }),
  };
}

/** The write with its body and all of its record's fields. */
export const withFiles = async (tables: OutboxTables, write: Write): Promise<Write> =>
  withFields(tables, await withBody(tables, write));
