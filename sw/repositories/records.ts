/** JSON bodies as records, for the parts that look inside them. */
import { utf8 } from '../../src/core/http/hashes.js';
import { hasNoBody, isJsonType, typeOf } from '../../src/core/http/messages.js';
import { isRow, parseJson, printJson, type Json, type Row } from '../../src/core/json.js';
import { findRecord, findRows } from '../../src/core/records/shapes.js';
import type { Query } from './repository.js';
import { forNewBody, responseOf } from './responses.js';

/** A successful JSON reply's body, leaving the response unread. */
export const jsonOf = async (response: Response): Promise<Json | undefined> =>
  response.ok && isJsonType(typeOf(response))
    ? parseJson(await response.clone().arrayBuffer())
    : undefined;

export const jsonResponse = (
  status: number,
  body: unknown,
  headers: Iterable<[string, string]> = [['content-type', 'application/json']],
): Response =>
  responseOf({
    status,
    headers: forNewBody(headers),
    body: hasNoBody(status) ? undefined : utf8(printJson(body)),
  });

/** The records in a reply, and where they are: many in a list, one in an item. */
export function recordsIn(
  body: Json | undefined,
  { resource, request }: Query,
): { rows: Row[]; path: string | null; many: boolean } | undefined {
  const { id, idField, envelope } = resource ?? {};
  const isList = resource
    ? id === undefined && request.method === 'GET'
    : !findRecord(body) || findRecord(body)!.path;
  const list = isList && findRows(body, envelope?.list);
  if (list) return { ...list, many: true };
  const item =
    findRecord(body, idField, envelope?.item) ??
    (isRow(body) ? { row: body, path: null } : undefined);
  return item && { rows: [item.row], path: item.path, many: false };
}
