/** Turns the app's request into a write that can wait. */
import type { Edit } from '../../../src/backends/rest/changes.js';
import { byteText } from '../../../src/core/http/hashes.js';
import { printJson, type Row } from '../../../src/core/json.js';
import { stagingOf, userOf } from '../../repositories/query.js';
import type { Query } from '../../repositories/repository.js';
import { requestBody } from '../../repositories/requests.js';
import type { Draft } from '../../resources/backend.js';
import type { ResourceMatch } from '../../resources/catalog.js';
import type { RuleOptions } from '../../resources/options.js';
import type { Write } from '../../storage/formats/stored-write.js';
import type { OutboxContext } from '../context.js';
import { changesAt } from '../queue/resolution.js';
import { likenessUnder } from '../send/creates.js';
import { csrfOf } from '../send/csrf.js';
import { draftCalls, type CallsDraft } from './call-drafts.js';
import { draftUploads, type UploadDraft } from './upload-drafts.js';

const MAX_EFFECT_LENGTH = 16_384;

export interface Drafted {
  write: Write;
  /** For a write that its resource's back end understands. */
  draft?: Draft;
  /** For GraphQL and tRPC mutations. */
  called?: CallsDraft;
  uploading?: UploadDraft;
}

/** The temporary ids in the request, those of its own transaction too. */
async function mentionsIn(
  { aliases }: OutboxContext,
  query: Query,
  body: ArrayBuffer | undefined,
): Promise<string[]> {
  const text = `${query.url.href} ${body ? byteText(body) : ''}`;
  const staged = stagingOf(query)?.writes.map(({ temporaryId }) => `${temporaryId}`) ?? [];
  return [...new Set([...(await aliases.load(text)), ...staged.filter((id) => text.includes(id))])];
}

function draftFor(
  { records, resolve }: OutboxContext,
  query: Query,
  place: ResourceMatch,
  body: ArrayBuffer | undefined,
  newId: () => number,
  uploaded?: Row,
): Promise<Draft | undefined> {
  const staging = stagingOf(query);
  const staged = staging?.writes.flatMap((other) => changesAt(place.collection, resolve(other)));
  const promised = [staging?.temporaryId];
  return records()
    .backendOf(place.resource)
    .draft(query, place, body, {
      uploaded,
      staged: staged ?? [],
      newId: () => promised.pop() ?? newId(),
    });
}

function draftFields(
  { edit, isEffect, temporaryIds, lookAlikes }: Draft,
  options: RuleOptions,
): Partial<Write> {
  const [temporaryId, ...moreIds] = temporaryIds;
  return {
    ...(isEffect ? { effect: effectText(edit) } : { change: printJson(edit) }),
    temporaryId,
    ...(moreIds.length && { moreIds }),
    lookAlikes: lookAlikes?.(likenessUnder(options)),
  };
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
): Promise<Drafted> {
  const { request, url } = query;
  const body = await requestBody(request);
  const place = context.catalog.targetOf(url);
  const [mentions] = await Promise.all([mentionsIn(context, query, body), context.queue.load()]);
  const uploading = await draftUploads(context, query, place, body, newTemporaryId);
  const drafted =
    place && (await draftFor(context, query, place, body, newTemporaryId, uploading?.fields));
  const called = place ? undefined : await draftCalls(context, query, body, newTemporaryId);
  const id = crypto.randomUUID();
  const write: Write = {
    id,
    time: 0,
    user: userOf(query),
    author: await context.identity.authorOf(request),
    method: request.method,
    url: url.href,
    ...headersOf(context, query, options, id),
    csrf: await csrfOf(context, request),
    credentials: request.credentials,
    body,
    resource: place && { name: place.resource.name, collection: place.collection },
    uploads: uploading?.uploads,
    mentions,
    state: { is: 'waiting' },
    tries: { count: 0 },
    rebase: {},
    ...(drafted && draftFields(drafted, options)),
    ...called?.fields,
  };
  return { write, draft: drafted, called, uploading };
}
