import type { Row } from '../../core/json.js';
import type { Endpoint } from './endpoints.js';
import { findList, findTotal, itemPlaces } from './envelopes.js';
import { idField } from './ids.js';
import { Skip } from './references.js';
import { replyOf } from './replies.js';
import { fieldOf, type Shape } from './shapes.js';
import { wordsOf } from './words.js';

export interface RecordOptions {
  id?: string;
  idType?: 'number' | 'string';
  envelope: { list?: string | null; item?: string | null; total?: string };
}

/** A collection's two paths. At least one is there. */
export interface Collection {
  list?: Endpoint;
  item?: Endpoint;
}

/** With no reply described, the worker finds the envelope and the `id` itself, or answers nothing. */
const isPlainCrud = ({ list, item }: Collection): boolean =>
  !!list?.get && list.takesWrites && !!item?.takesWrites && wordsOf(item.key!.name).at(-1) === 'id';

/** A record may hold an array too, but has a key, and no count or link to a next page. */
function isPageOfRecords(reply: Shape, collection: string): boolean {
  const rows = findList(reply, collection, false);
  const isPaged = () =>
    [...reply.fields.keys()].some((name) =>
      /^(next|page|limit|offset|cursor|has_?more)/i.test(name),
    );
  return !!rows && (rows.path === null || !!findTotal(reply, rows.path) || isPaged());
}

/** Works out the id and the envelopes from the two replies, or from the one that is described. */
export function describeRecords(
  document: Row,
  name: string,
  { list, item }: Collection,
): RecordOptions {
  let problem: Skip | undefined;
  const [listReply, itemReply] = [list, item].map((endpoint) => {
    try {
      return endpoint?.get && replyOf(document, endpoint.get);
    } catch (error) {
      if (!(error instanceof Skip)) throw error;
      // As a resource, its rows would answer for such a download.
      if (endpoint === item && list && error.message.includes('not JSON'))
        throw new Skip('its item is not JSON');
      problem ??= error;
      return undefined;
    }
  });
  if (!listReply && !itemReply) {
    if (isPlainCrud({ list, item }) && !problem?.message.includes('not JSON'))
      return { envelope: {} };
    throw problem ?? new Skip('it has no GET');
  }
  if (itemReply && isPageOfRecords(itemReply, name))
    throw new Skip(`{${item?.key?.name}} selects a list, not one record`);

  const rows = listReply && findList(listReply, name, Boolean(item));
  if (!rows && !itemReply) throw new Skip('its reply is not a list of records');

  const idOf = (place: typeof rows) => place && idField(place.record, name, item?.key);
  const one = itemReply && itemPlaces(itemReply, name, rows?.record).find(idOf);
  const place = one ?? rows;
  const id = idOf(place);
  if (!place || !id) {
    throw new Skip(
      item?.key
        ? `no field of its records matches {${item.key.name}}`
        : 'its rows have no id field',
    );
  }
  if (rows?.record.fields.size && !rows.record.fields.has(id)) {
    throw new Skip(`the rows of its list lack the items' key, "${id}"`);
  }

  const { type } = fieldOf(place.record, id);
  const total = listReply && rows?.path ? findTotal(listReply, rows.path) : undefined;
  return {
    id,
    idType: type === 'number' || type === 'string' ? type : undefined,
    envelope: { list: rows?.path, item: one?.path, total },
  };
}
