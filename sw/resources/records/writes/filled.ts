/** The fields that the server fills in, as the configuration expects them. */
import type { CollectionState } from '../../../../src/backends/rest/collection-state.js';
import { LATE, within } from '../../../../src/core/clock.js';
import {
  field,
  isRow,
  parseJson,
  plainJson,
  printJson,
  type Json,
  type Row,
} from '../../../../src/core/json.js';
import { isPlaceholder } from '../../../../src/core/replay/new-key.js';
import { idFieldOf, idOf } from '../../../../src/core/records/shapes.js';
import { claimsIn } from '../../../../src/core/users/tokens.js';
import { userOf } from '../../../repositories/query.js';
import { jsonOf } from '../../../repositories/records.js';
import type { Query } from '../../../repositories/repository.js';
import { makeKey } from '../../../storage/entries/key.js';
import type { ResourceMatch } from '../../catalog.js';
import type { ServerFields, WriteContext } from '../../record-options.js';
import type { RecordParts } from '../parts.js';

/** A write does not wait longer than this for a function of the configuration's. */
const FUNCTION_MS = 2000;

async function storedJson(
  parts: RecordParts,
  write: Query,
  href: string,
): Promise<Json | undefined> {
  const url = new URL(href, location.origin);
  const key = makeKey(userOf(write), url);
  const resource = parts.catalog.locate(url)?.resource;
  if (resource) {
    const answer = await parts.storedAnswer(write, url, resource);
    return answer && jsonOf(answer.response);
  }
  // In whichever variant was read last: a write's headers are not those of a read.
  const entries = await Promise.all(
    parts.storage.allCaches().map(async (cache) => {
      await cache.settled();
      return cache.store.get(key.text);
    }),
  );
  return parseJson(entries.find((entry) => entry && entry.status < 300)?.body);
}

export const writeContext = (
  parts: RecordParts,
  query: Query,
  place: ResourceMatch,
  body: Row,
): WriteContext => ({
  body: plainJson(body) as Row,
  params: place.params,
  claims: claimsIn(query.request.headers.get('authorization') ?? ''),
  read: async (url) =>
    (plainJson((await storedJson(parts, query, url)) ?? null) ?? undefined) as Row | undefined,
});

/** What `work` gives, as JSON. A mistake in it costs the write nothing but these fields. */
export async function fieldsFrom(
  { platform }: RecordParts,
  option: string,
  work: () => unknown,
): Promise<Row | null | undefined> {
  try {
    const result = await within(Promise.resolve(work()), FUNCTION_MS);
    if (result === LATE) throw new Error(`it took more than ${FUNCTION_MS} ms`);
    if (result !== null && !isRow(result)) throw new Error('it gave no object of fields');
    return parseJson(printJson(result)) as Row | null | undefined;
  } catch (error) {
    platform.hint(
      `threw ${option}`,
      `${option} failed, so the write shows without it: ${error as Error}`,
    );
    return undefined;
  }
}

async function serverFields(
  parts: RecordParts,
  query: Query,
  place: ResourceMatch,
  sent: Row,
  option: 'defaults' | 'stamps',
): Promise<Row> {
  const { name, config } = place.resource;
  const given: ServerFields | undefined = config[option];
  const work = () =>
    typeof given === 'function' ? given(writeContext(parts, query, place, sent)) : given;
  return (given && (await fieldsFrom(parts, `resources.${name}.${option}`, work))) ?? {};
}

/** What the server sets in a record that is edited. It keeps its key until the server gives another. */
export async function stampsFor(
  parts: RecordParts,
  query: Query,
  place: ResourceMatch,
  sent: Row,
): Promise<Row> {
  const stamps = await serverFields(parts, query, place, sent, 'stamps');
  const { [idFieldOf(stamps, place.resource.format.id)]: key, ...others } = stamps;
  return others;
}

/** What the server adds to a new record. A field that the app sent has no default. */
export async function defaultsFor(
  parts: RecordParts,
  query: Query,
  place: ResourceMatch,
  sent: Row,
): Promise<Row> {
  const defaults = await serverFields(parts, query, place, sent, 'defaults');
  const keyField = idFieldOf(sent, place.resource.format.id);
  const isOpen = (name: string) =>
    name === keyField ? isPlaceholder(idOf(sent, keyField) ?? '') : field(sent, name) === undefined;
  return {
    ...Object.fromEntries(Object.entries(defaults).filter(([name]) => isOpen(name))),
    ...(await stampsFor(parts, query, place, sent)),
  };
}

export function hintAtDefaults(
  { platform }: RecordParts,
  { resource: { name, config } }: ResourceMatch,
  row: Row,
  { lists }: CollectionState,
): void {
  const { rows = [] } =
    lists.findLast((list) => list.rows[0] && (list.plain || list.plan)) ?? lists.at(-1) ?? {};
  const lacking = Object.keys((!config.defaults && rows[0]) || {}).filter(
    (field) => !(field in row) && rows.every((other) => field in other),
  );
  if (lacking.length)
    platform.hint(
      `defaults ${name}`,
      `A queued record of "${name}" lacks ${lacking.join(', ')}, which every stored one has. A PUT of that copy goes without them too. To fill them in, set resources.${name}.defaults.`,
    );
}
