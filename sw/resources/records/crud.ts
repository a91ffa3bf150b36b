/** The worker's half of the page's `repository(name)`. */
import { baseNameOf } from '../../../src/backends/base-name.js';
import { crudRequest, crudResult } from '../../../src/core/records/crud.js';
import type { Json } from '../../../src/core/json.js';
import type { Calls, CrudCall } from '../../../src/core/worker-messages.js';
import { likeliest } from '../../../src/model/fact.js';
import { headersOf } from '../../users/presence.js';
import type { Resource } from '../resource.js';
import type { RecordParts } from './parts.js';

export async function address(
  { serverFacts, presence }: RecordParts,
  resource: Resource,
  call: CrudCall,
): Promise<ReturnType<Calls['address']>> {
  const { format, config, ending } = resource;
  const { url } = call.query ? resource : resource.items;
  await serverFacts.load(resource);
  const item = likeliest(serverFacts.itemEnvelope(resource));
  const jsonApi = baseNameOf(config.dialect) === 'json-api';
  // Laravel puts its replies in `data`, but takes bare bodies.
  const { request: wrapper = jsonApi || item !== 'data' ? item : format.envelope.item } =
    format.envelope;
  const known = presence.credentialsAt(url.origin);
  const request = crudRequest(
    { url: url.href, wrapper, jsonApi, ending, headers: headersOf(known) },
    call,
  );
  return { ...request, credentials: known?.mode };
}

export const unwrap = ({ format }: Resource, body: unknown, isList: boolean): unknown =>
  crudResult(body as Json, isList, format);
