/** Takes in a record that the app has had from its server by another way, such as a socket. */
import { larderError } from '../../../../src/core/errors.js';
import { isRow, parseJson } from '../../../../src/core/json.js';
import type { CrudCall } from '../../../../src/core/worker-messages.js';
import { idOf } from '../../../../src/core/records/shapes.js';
import { requestWith } from '../../../users/presence.js';
import type { Backend } from '../../backend.js';
import { collectionFor, itemUrl } from '../../catalog.js';
import type { Resource } from '../../resource.js';
import type { RecordParts } from '../parts.js';
import type { Show } from './showing.js';

export async function receive(
  { catalog, identity, presence }: RecordParts,
  backend: Backend,
  show: Show,
  resource: Resource,
  { id: given, record, params = {}, headers = {} }: CrudCall,
): Promise<void> {
  const refuse = (problem: string) =>
    larderError('bad-argument', `repository("${resource.name}"): ${problem}`);
  const row = record === undefined ? undefined : parseJson(record);
  if (row !== undefined && !isRow(row)) throw refuse('a record must be an object.');
  const id = row
    ? idOf(row, resource.format.id)
    : typeof given === 'number' || typeof given === 'string'
      ? `${given}`
      : undefined;
  if (!id)
    throw refuse(
      row
        ? `the record has no "${resource.format.id ?? 'id'}".`
        : 'an id must be a string or a number.',
    );
  const collection = collectionFor(resource, params as Record<string, string>);
  const place = collection && catalog.collectionAt(collection);
  if (!place) throw refuse(`give params for ${resource.url.pathname}.`);

  const request = requestWith(presence.credentialsAt(resource.url.origin), resource.url);
  for (const header of Object.entries(headers)) request.headers.set(...header);
  const user = await identity.identify(request);
  await show(place, {
    url: new URL(itemUrl(place, id)),
    user,
    change: backend.changeTo(place, id, row),
  });
}
