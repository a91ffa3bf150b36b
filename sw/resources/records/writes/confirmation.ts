/** What the server's reply to a write says that it did. */
import { changed, type ConfirmedChange, type Edit } from '../../../../src/backends/rest/changes.js';
import { envelopeSaysNo, mayMeanNo } from '../../../../src/core/records/acknowledgements.js';
import { hasNoBody, isGone, isUnaskedHtml } from '../../../../src/core/http/messages.js';
import { field, isRow, parseJson, type Json, type Row } from '../../../../src/core/json.js';
import { fieldsSeenIn } from '../../../../src/core/replay/server-fields.js';
import { findRecord, idFieldOf, idOf } from '../../../../src/core/records/shapes.js';
import { isRespelling, isScalar } from '../../../../src/core/records/spelling.js';
import { withFieldsOf } from '../../../../src/model/mutation.js';
import { contextOf, userOf } from '../../../repositories/query.js';
import type { Answer, Query } from '../../../repositories/repository.js';
import type { ResourceMatch } from '../../catalog.js';
import type { DirectWrite } from '../../direct-write.js';
import type { Resource } from '../../resource.js';
import { changeByAction } from './actions.js';
import { keyFacts, union, type ServerFactStore } from '../server-facts.js';
import { intentOf, withKey } from './intent.js';
import type { RecordParts } from '../parts.js';

type Made = Partial<ConfirmedChange>;

/** `{ id, message }` acknowledges the record; it is not the record. */
function isTheRecord(reply: Row, sent: Row, idField?: string): boolean {
  const names = Object.keys(sent).filter((name) => name !== idFieldOf(reply, idField));
  return names.length
    ? names.some((name) => field(reply, name) !== undefined)
    : Object.keys(reply).length > 1;
}

/** No reply gives back an instruction such as `{ add: 1 }`, but one with every other field shows what it did. */
function hasTheRest(reply: Row, { before = {}, row }: Edit): boolean {
  const rest = Object.keys(before).filter((name) => !(name in row!));
  return rest.length > 1 && rest.every((name) => name in reply);
}

function created(
  { catalog, serverFacts }: RecordParts,
  intent: Edit,
  place: ResourceMatch,
  response: Response,
  reply?: Row,
): Made | undefined {
  const { resource } = place;
  const location = response.headers.get('location');
  const located =
    location === null ? undefined : catalog.locate(new URL(location, place.collection))?.id;
  const id = (reply && idOf(reply, resource.format.id)) ?? located ?? intent.id;
  if (id === '') return undefined;
  if (reply && isTheRecord(reply, intent.row!, resource.format.id))
    return { id, row: reply, filled: undefined, inexact: false };
  return {
    id,
    row: withKey(serverFacts, withFieldsOf(intent.row!, reply ?? {}), id, resource),
    inexact: true,
  };
}

/** Notes what became of the fields that a PUT left out, and says whether the reply is all that is left. */
function learnFromPut(
  serverFacts: ServerFactStore,
  resource: Resource,
  { before = {}, row, expected, kind }: Edit,
  reply: Row,
): boolean {
  const omitted = Object.keys(before).filter(
    (name) => before[name] !== null && !(name in row!) && !expected?.includes(name),
  );
  const kept = omitted.filter((name) => field(reply, name) != null);
  // A reply to a write often does without the records that a read embeds.
  const hasDropped = omitted.some((name) => !kept.includes(name) && isScalar(before[name]));
  const { putKeeps = [] } = serverFacts.of(resource);
  if (omitted.length)
    serverFacts.learn(resource, {
      putKeeps: union(
        putKeeps.filter((name) => !omitted.includes(name)),
        kept,
      ),
      ...(hasDropped && { putDrops: true }),
    });
  return resource.config.put !== 'keeps' && (hasDropped || kind === 'replace');
}

function updated(
  { serverFacts }: RecordParts,
  intent: Edit,
  { resource }: ResourceMatch,
  method: string,
  reply?: Row,
): Made {
  if (!reply || !isTheRecord(reply, intent.row!, resource.format.id)) {
    const row = { ...intent.row, ...(reply && hasTheRest(reply, intent) && reply) };
    return { row: withKey(serverFacts, row, intent.id, resource), inexact: true };
  }
  const expected = changed(intent.before, intent);
  const isComplete =
    (method === 'PUT' && learnFromPut(serverFacts, resource, intent, reply)) ||
    (expected && Object.keys(expected).every((name) => field(reply, name) !== undefined));
  return { kind: isComplete ? 'replace' : 'patch', row: reply, deep: undefined, filled: undefined };
}

/** Whether a body that is not the record leaves open that the write was saved. */
function isInDoubt(
  serverFacts: ServerFactStore,
  resource: Resource,
  intent: Edit,
  method: string,
  body: Json | undefined,
): boolean {
  const isRemark =
    isRow(body) && Object.keys(body).length > 0 && !Object.values(body).includes(true);
  const hasEchoed = intent.kind !== 'delete' && serverFacts.of(resource).echoes?.includes(method);
  return mayMeanNo(body, { ...intent.before, ...intent.row }) || (isRemark && !!hasEchoed);
}

/** The fields that came back with another value, beyond its spelling. */
const rewritten = ({ row = {}, kind }: Edit, reply: Row): string[] =>
  Object.keys(kind === 'create' ? row : {}).filter((name) => {
    const [sent, kept] = [row[name], field(reply, name)];
    return (
      sent &&
      kept &&
      isScalar(sent) &&
      isScalar(kept) &&
      `${sent}` !== `${kept}` &&
      !isRespelling(sent, kept)
    );
  });

export function confirmedChange(
  parts: RecordParts,
  intent: Edit,
  place: ResourceMatch,
  method: string,
  { response, storable }: Answer,
  body: ArrayBuffer | undefined,
): ConfirmedChange | undefined {
  const { platform, serverFacts } = parts;
  const { resource } = place;
  if (response.status === 202 || storable === false) return undefined;
  const json = parseJson(body);
  const reply = findRecord(json, resource.format.id, resource.format.envelope.item);
  if (envelopeSaysNo(json, reply?.path)) return undefined;
  const isEcho =
    reply && isTheRecord(reply.row, intent.row ?? intent.before ?? {}, resource.format.id);
  const isNamed = intent.kind === 'create' && (reply || response.status === 201);
  if (response.ok && !isEcho && !isNamed && isInDoubt(serverFacts, resource, intent, method, json))
    return undefined;
  if (response.ok) {
    const { statuses, echoes, rewrites } = serverFacts.of(resource);
    serverFacts.learn(resource, {
      statuses: { ...statuses, [method]: response.status },
      ...(isEcho && {
        echoes: union(echoes, [method]),
        rewrites: union(rewrites, rewritten(intent, reply.row)),
      }),
      ...(reply && { item: reply.path, ...keyFacts(reply.row, resource) }),
    });
  }
  const change: ConfirmedChange = { ...intent, state: 'confirmed', time: platform.stamp() };
  if (intent.kind === 'delete') return change;
  const made =
    intent.kind === 'create'
      ? created(parts, intent, place, response, reply?.row)
      : updated(parts, intent, place, method, reply?.row);
  return made && { ...change, ...made };
}

export function wasTaken({ request }: Query, { response }: Answer): boolean {
  const isSuccess = response.ok || (request.method === 'DELETE' && isGone(response.status));
  return isSuccess && !isUnaskedHtml(request, response) && !response.redirected;
}

export async function changeMadeBy(
  parts: RecordParts,
  { query, sent, started, answered }: DirectWrite,
  place: ResourceMatch,
  answer: Answer,
): Promise<ConfirmedChange | undefined> {
  const { platform, bodies, collections, serverFacts } = parts;
  const { resource } = place;
  const { format } = resource;
  const { response } = answer;
  const isValid = contextOf(query).hooks?.isValid;
  const body = hasNoBody(response.status)
    ? undefined
    : bodies.read(response).catch(platform.tolerate('body-broken'));
  const copy = isValid && response.clone();
  const intent = await intentOf(parts, query, place, sent).catch(
    platform.tolerate('write-unshown'),
  );
  if (copy && !(await isValid(copy))) return undefined;
  const { method, headers } = query.request;
  const change =
    intent && !intent.isEffect
      ? confirmedChange(parts, intent.change, place, method, answer, await body)
      : await changeByAction(parts, place, {
          user: userOf(query),
          headers,
          effect: intent?.change,
          answer,
          body: await body,
        });
  if (!change) return undefined;
  const after = findRecord(parseJson(await body), format.id, format.envelope.item)?.row;
  if (after && intent?.change.row && !intent.isEffect) {
    const { row, before } = intent.change;
    serverFacts.learn(
      resource,
      fieldsSeenIn(serverFacts.of(resource), { sent: row, base: before, after }),
    );
  }
  // Of two writes to one record that overlapped, nothing tells which the server applied last.
  const others = collections.of(place, userOf(query)).changes.byKey.values();
  const overlaps = [...others].some(
    ({ id, time, kind }) => id === change.id && time > started && kind !== 'gone',
  );
  return overlaps && change.kind !== 'delete'
    ? undefined
    : { ...change, time: answered ?? change.time };
}
