/** The record that the server would answer a write with. */
import type { Row } from '../../../../src/core/json.js';
import { idFieldOf } from '../../../../src/core/records/shapes.js';
import { shownAfter } from '../../../../src/backends/rest/changes.js';
import { withLinkedChanges } from '../../../../src/backends/rest/relations.js';
import { userOf } from '../../../repositories/query.js';
import type { Query } from '../../../repositories/repository.js';
import type { ResourceMatch } from '../../catalog.js';
import { withDueRecords } from '../reads/embedding.js';
import { hintAtDefaults } from './filled.js';
import { withKey, type Intent } from './intent.js';
import { linksOf, relatedTo } from '../reads/links.js';
import type { RecordParts } from '../parts.js';

export async function expectedRecord(
  parts: RecordParts,
  query: Query,
  place: ResourceMatch,
  { change, current = change.before, known, seenAt = Date.now() }: Intent,
): Promise<Row> {
  const user = userOf(query);
  const after = shownAfter(current, change) ?? { ...change.row, ...change.filled };
  const row = withKey(parts.serverFacts, after, change.id, place.resource);
  const links = await linksOf(parts, relatedTo(parts, place), user);
  const usual = known.lists.findLast(({ plain, plan }) => plain || plan)?.rows ?? [];
  const isUnsent = () =>
    parts.pending
      .changes(user, place)
      .some(({ kind, id }) => kind === 'create' && id === change.id);
  const { rows } = await withDueRecords(
    parts,
    { place, user, headers: query.request.headers, known, pending: [], links },
    [withLinkedChanges(row, links, seenAt)],
    current ? [current, ...(isUnsent() ? usual : [])] : usual,
    () => true,
  );
  return rows[0]!;
}

/** A server may take `newTitle` for `title`. */
function hintAtUnknownFields(
  { platform }: RecordParts,
  { resource: { name } }: ResourceMatch,
  { row = {}, filled = {}, before }: Intent['change'],
): void {
  const sent = Object.keys(row);
  if (!before || !sent.length || [...sent, ...Object.keys(filled)].some((one) => one in before))
    return;
  platform.hint(
    `stamps sent ${name}`,
    `A queued edit of "${name}" sends ${sent.join(', ')}, which its record lacks. If the server puts that in other fields, the record shows their old values. Say what it does in resources.${name}.stamps.`,
  );
}

/** For a write that the app has been told is queued. */
export function adviseOn(
  parts: RecordParts,
  place: ResourceMatch,
  { change, known }: Intent,
): void {
  if (change.kind !== 'create') return hintAtUnknownFields(parts, place, change);
  hintAtDefaults(parts, place, { ...change.row, ...change.filled }, known);
  const { name, format } = place.resource;
  const { rewrites = [] } = parts.serverFacts.of(place.resource);
  const asSent = rewrites.filter(
    (one) =>
      one in change.row! &&
      !(one in (change.filled ?? {})) &&
      one !== idFieldOf(change.row, format.id),
  );
  if (asSent.length)
    parts.platform.hint(
      `stamps ${name}`,
      `A queued record of "${name}" shows ${asSent.join(', ')} as sent, though the server changes that. Set resources.${name}.stamps to what it makes of it.`,
    );
}
