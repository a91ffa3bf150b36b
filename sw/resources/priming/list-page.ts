/** A reply to a list, as priming and pins read it. */
import type { Page } from '../../../src/core/http/further-pages.js';
import { parseJson, type Row } from '../../../src/core/json.js';
import type { SentResponse } from '../../../src/core/worker-messages.js';
import { findRows } from '../../../src/core/records/shapes.js';
import { findTotal } from '../../../src/core/records/totals.js';
import type { ResourceMatch } from '../catalog.js';

export interface ListPage extends Page {
  /** None for a reply that is no list. */
  rows: Row[];
  /** Where they are in the body. Absent for such a reply. */
  path?: string | null;
}

export function listPageOf(
  url: URL,
  loaded: SentResponse,
  place: ResourceMatch | undefined,
): ListPage {
  const reply = {
    body: parseJson(loaded.body) ?? null,
    headers: Object.fromEntries(loaded.headers),
  };
  const { envelope, dialect } = place?.resource.format ?? {};
  const { rows = [], path } =
    (place?.id === undefined && findRows(reply.body, envelope?.list)) || {};
  const stated = findTotal(reply, path ?? null, envelope?.total);
  const total = dialect?.plan(url)?.total(reply) ?? (stated?.isCount ? stated.value : undefined);
  return { ...reply, url, rows, path, length: rows.length, total };
}
