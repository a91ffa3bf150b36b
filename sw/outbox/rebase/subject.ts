/** The record that a queued write is about. */
import { isRow, parseJson, type Row } from '../../../src/core/json.js';
import { placeOf } from '../../../src/core/http/patterns.js';
import type { Replayed } from '../../../src/core/replay/replayed.js';
import type { FieldFacts } from '../../../src/core/replay/server-fields.js';
import { idFieldOf, valueAt } from '../../../src/core/records/shapes.js';
import { recordPlace, type ResourceMatch } from '../../resources/catalog.js';
import type { RecordAliases } from '../../storage/formats/stored-aliases.js';
import type { Write } from '../../storage/formats/stored-write.js';
import { isSameUser } from '../../storage/user.js';
import type { QueueContext } from '../queue/context.js';
import type { Outgoing, RebaseContext, ReplayReply } from './context.js';

export interface Subject {
  place: ResourceMatch;
  /** Its key, as the app knows it. */
  id: string;
  aliasesOfRecord?: RecordAliases;
  /** The app's copy, without the fields that were only expected of the server. */
  seen?: Row;
  edit: Replayed;
  /** The envelope around the fields in the write's body. `undefined` for a body that is no JSON record. */
  path?: string | null;
}

/** The server's record, as a reread or a reply gave it. */
export interface Sighting {
  row: Row;
  etag?: string;
}

/** The same user's later writes that wait in the outbox. */
export function* writesAfter({ queue, sessions }: QueueContext, write: Write): Generator<Write> {
  const owner = sessions.ownerOf(write.user);
  for (const other of queue.writes.values())
    if (other.time > write.time && isSameUser(sessions.ownerOf(other.user), owner)) yield other;
}

/** The search for a record's next write ends after this many others, which keeps a long replay linear. */
export const LOOK_AHEAD = 1000;

/** The next waiting edit of a record for which `isIt` holds, given the record's place. */
export function nextEdit(
  context: QueueContext,
  write: Write,
  isIt: (record: string) => boolean,
): Write | undefined {
  let passed = 0;
  for (const later of writesAfter(context, write)) {
    if (++passed > LOOK_AHEAD) break;
    const { place, change } = context.resolve(later);
    if (place && change && change.kind !== 'create' && isIt(recordPlace(place.items, change.id)))
      return later;
  }
  return undefined;
}

/** An action, such as `POST /todos/1/finish`, matters to its record only if an edit of that waits. */
function editedAfterAction(context: RebaseContext, { write, url }: Outgoing) {
  const later =
    context.catalog.resources.length &&
    nextEdit(context, write, (record) => placeOf(url).startsWith(`${record}/`));
  return later ? context.resolve(later) : undefined;
}

export function serverFieldsOf(
  { records }: RebaseContext,
  { resource }: ResourceMatch,
): FieldFacts {
  const { lock, stamps: declared = {} } = resource.config;
  const { stamps = [], respellings } = records().serverFacts.of(resource);
  return { lock, stamps: [...stamps, ...Object.keys(declared)], respellings };
}

export function subjectOf(
  context: RebaseContext,
  outgoing: Outgoing,
  body: ArrayBuffer | undefined,
): Subject | undefined {
  const { write } = outgoing;
  const { place, change } = outgoing.change
    ? outgoing
    : (editedAfterAction(context, outgoing) ?? {});
  if (!place || !change) return undefined;
  const json = outgoing.change && parseJson(body);
  const path = isRow(json)
    ? context.records().backendOf(place.resource).pathInBody(json, place.resource)
    : undefined;
  const aliasesOfRecord = context.recordAliases.of(write.user, place.items, change.id);
  const sent = path === undefined ? {} : (valueAt(json, path) as Row);
  const edit: Replayed = {
    method: write.method,
    // The app takes what was filled in for its own values, so the reply must say what became of them.
    sent: change.kind === 'create' ? { ...change.filled, ...sent } : sent,
    base: change.before,
    madeAt: write.time,
    keyField: idFieldOf(change.before ?? change.row, place.resource.format.id),
    drift: aliasesOfRecord?.drift ?? {},
    server: serverFieldsOf(context, place),
    isForm: place.resource.config.forms,
    isOutdated: write.rebase.outdated,
    drops: (name) => context.records().putErases(place.resource, name),
  };
  const seen =
    change.before &&
    Object.fromEntries(
      Object.entries(change.before).filter(([name]) => !change.expected?.includes(name)),
    );
  return { place, id: change.id, aliasesOfRecord, seen, edit, path };
}

export function sightingIn(
  { records }: RebaseContext,
  reply: ReplayReply,
  place: ResourceMatch,
): Sighting | undefined {
  const { response, body } = reply;
  const row = response.ok && records().backendOf(place.resource).recordIn(place, reply, body);
  return row ? { row, etag: response.headers.get('etag') ?? undefined } : undefined;
}

/** Asks the server for one record. `isTarget`: it is the one that the write itself is to. */
export function askFor(
  { records }: RebaseContext,
  outgoing: Outgoing,
  { place, id }: Pick<Subject, 'place' | 'id'>,
  isTarget = false,
): Promise<ReplayReply> {
  const edit = outgoing.statement ?? (isTarget ? outgoing.change : undefined);
  const { url, headers } = records()
    .backendOf(place.resource)
    .rereadOf(outgoing.url, place, id, edit);
  return outgoing.reread(url, undefined, headers);
}

/** The server's record now. Rejects if it cannot be asked. */
export const readRecord = async (
  context: RebaseContext,
  outgoing: Outgoing,
  record: Pick<Subject, 'place' | 'id'>,
): Promise<Sighting | undefined> =>
  sightingIn(context, await askFor(context, outgoing, record), record.place);
