/** Turns the app's request into a write that can wait. */
import { byteText } from '../../src/core/hashes.js';
import { printJson } from '../../src/core/json.js';
import { isPlaceholder } from '../../src/core/replay/new-key.js';
import { idFieldOf } from '../../src/core/shapes.js';
import type { Edit } from '../../src/backends/rest/changes.js';
import { knownLookAlikes } from '../../src/backends/rest/twins.js';
import { stagingOf, userOf } from '../repositories/query.js';
import type { Query } from '../repositories/repository.js';
import { requestBody } from '../repositories/requests.js';
import type { Place } from '../resources/catalog.js';
import type { StatementDraft } from '../resources/engines/writes.js';
import type { RuleOptions } from '../resources/options.js';
import type { Intent } from '../resources/records/intent.js';
import type { Write } from '../storage/stored-write.js';
import { draftCalls, type CallsDraft } from './calls/drafts.js';
import type { OutboxContext } from './context.js';
import { likenessUnder } from './creates.js';
import { csrfOf } from './csrf.js';
import { changesAt } from './resolution.js';

const MAX_EFFECT_LENGTH = 16_384;

export interface Draft {
  write: Write;
  place?: Place;
  intent?: Intent;
  /** In the place of `intent`, for a write that its dialect's engine reads. */
  stated?: StatementDraft;
  /** For GraphQL and tRPC mutations. */
  called?: CallsDraft;
}

/** The temporary ids in the request, those of its own transaction too. */
async function mentionsIn(
  { ids }: OutboxContext,
  query: Query,
  body: ArrayBuffer | undefined,
): Promise<string[]> {
  const text = `${query.url.href} ${body ? byteText(body) : ''}`;
  const staged = stagingOf(query)?.writes.map(({ temporaryId }) => `${temporaryId}`) ?? [];
  return [...new Set([...(await ids.load(text)), ...staged.filter((id) => text.includes(id))])];
}

function intentIn(
  { records, resolve }: OutboxContext,
  query: Query,
  place: Place,
  body: ArrayBuffer | undefined,
): Promise<Intent | undefined> | undefined {
  if (place.resource.hasEngine) return undefined;
  const staged = stagingOf(query)?.writes.flatMap((other) =>
    changesAt(place.collection, resolve(other)),
  );
  return records().intentOf(query, place, body, staged);
}

function statementIn(
  { records }: OutboxContext,
  query: Query,
  place: Place,
  body: ArrayBuffer | undefined,
  newId: () => number,
): Promise<StatementDraft> | undefined {
  if (!place.resource.hasEngine || place.id !== undefined) return undefined;
  const staged = [stagingOf(query)?.temporaryId];
  const nextId = () => Number(staged.pop() ?? newId());
  return records().hostOf(place.resource).draft(query, place, body, nextId);
}

const statementFields = ({ edit, temporaryIds }: StatementDraft): Partial<Write> => ({
  change: printJson(edit),
  temporaryId: temporaryIds[0],
  moreIds: temporaryIds.slice(1),
});

/** Puts the record's key in the intent's row. Returns it, if it is a new temporary one. */
function giveKey(
  { records }: OutboxContext,
  { resource }: Place,
  { change, isEffect }: Intent,
  newId: () => string | number,
): string | number | undefined {
  if (!change.row || isEffect) return undefined;
  const isNew = change.kind === 'create' && isPlaceholder(change.id);
  if (isNew) {
    const { [idFieldOf(change.row, resource.format.id)]: placeholder, ...row } = change.row;
    Object.assign(change, { id: `${newId()}`, row });
  }
  if (change.kind !== 'patch' || !change.before)
    change.row = records().withKey(change.row, change.id, resource);
  const idField =
    resource.format.id ?? records().habits.of(resource).idField ?? idFieldOf(change.row);
  return isNew ? (change.row[idField] as string | number) : undefined;
}

/** An effect stays in memory, so it does without a large record. */
function effectText(effect: Edit): string {
  const text = printJson(effect);
  return text.length > MAX_EFFECT_LENGTH ? printJson({ ...effect, before: undefined }) : text;
}

/** The headers without their secrets, and with an idempotency key. */
function headersOf(
  { identity }: OutboxContext,
  { request, url }: Query,
  options: RuleOptions,
  id: string,
): Pick<Write, 'headers' | 'needs' | 'keyHeader'> {
  // A header that the worker adds to another origin's request would need its CORS consent.
  const { idempotencyKey = url.origin === location.origin } = options;
  const keyHeader =
    typeof idempotencyKey === 'string' ? idempotencyKey.toLowerCase() : 'idempotency-key';
  const isSecret = (name: string) => {
    const value = request.headers.get(name);
    return name !== keyHeader && !!value && identity.isCredential(name, value);
  };
  const headers = [...request.headers].filter(([name]) => !isSecret(name));
  if (idempotencyKey && !request.headers.has(keyHeader)) headers.push([keyHeader, `"${id}"`]);
  return { headers, needs: [...request.headers.keys()].filter(isSecret), keyHeader };
}

export async function draft(
  context: OutboxContext,
  query: Query,
  options: RuleOptions,
  newTemporaryId: () => number,
): Promise<Draft> {
  const { request, url } = query;
  const body = await requestBody(request);
  const place = context.catalog.targetOf(url);
  const [mentions] = await Promise.all([mentionsIn(context, query, body), context.queue.load()]);
  const intent = place && (await intentIn(context, query, place, body));
  const stated = place && (await statementIn(context, query, place, body, newTemporaryId));
  const called = place ? undefined : draftCalls(context, query, body, options, newTemporaryId);
  const temporaryId =
    intent &&
    giveKey(context, place, intent, () => stagingOf(query)?.temporaryId ?? newTemporaryId());
  const id = crypto.randomUUID();
  const write: Write = {
    id,
    time: 0,
    user: userOf(query),
    method: request.method,
    url: url.href,
    ...headersOf(context, query, options, id),
    csrf: await csrfOf(context, request),
    credentials: request.credentials,
    body,
    ...(intent?.isEffect
      ? { effect: effectText(intent.change) }
      : { change: intent && printJson(intent.change) }),
    resource: place && { name: place.resource.name, collection: place.collection },
    temporaryId,
    lookAlikes: temporaryId
      ? knownLookAlikes(intent.change.row!, intent.known, likenessUnder(options))
      : undefined,
    mentions,
    standing: { state: 'pending' },
    tries: 0,
    ...(stated && statementFields(stated)),
    ...called?.fields,
  };
  return { write, place, intent, stated, called };
}
