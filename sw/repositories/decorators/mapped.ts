import { isRow, parseJson, plainJson, printJson, type Json } from '../../../src/core/json.js';
import { valueAt, withValueAt } from '../../../src/core/records/shapes.js';
import { jsonOf, jsonResponse, recordsIn } from '../records.js';
import { requestBody, reshaped } from '../requests.js';
import type { Answer, Query, Repository } from '../repository.js';

export interface Mapping<App, Server> {
  toApp(record: Server): App;
  /** A PATCH gives it only the fields that it changes. */
  toServer?(record: Partial<App>): Partial<Server>;
}

/** Turns each record of a reply into the app's shape, and each one written into the server's. */
export function mapped<App, Server>(inner: Repository, mapping: Mapping<App, Server>): Repository {
  async function toApp<T extends Answer | undefined>(answer: T, query: Query): Promise<T> {
    const body = answer && (await jsonOf(answer.response));
    const found = query.request.method !== 'DELETE' && recordsIn(body, query);
    if (!answer || !found) return answer;
    // A write may be answered with `{}` or `{ message }`.
    const acknowledges = Object.keys(found.rows[0] ?? {}).every((name) =>
      /^(message|status|success|ok)$/.test(name),
    );
    if (acknowledges && query.request.method !== 'GET') return answer;
    const rows = found.rows.map((row) => mapping.toApp(plainJson(row) as Server) as Json);
    const { status, headers } = answer.response;
    const response = jsonResponse(
      status,
      withValueAt(body, found.path, found.many ? rows : rows[0]!),
      headers,
    );
    // The tag names the server's version of the record, which a conditional write needs.
    if (headers.has('etag')) response.headers.set('etag', headers.get('etag')!);
    return { ...answer, response };
  }

  async function toServer(query: Query): Promise<Query> {
    const body = mapping.toServer && parseJson(await requestBody(query.request));
    const wrapper = query.resource?.envelope.item ?? null;
    const path = isRow(valueAt(body, wrapper)) ? wrapper : null;
    if (!isRow(body)) return query;
    const record = mapping.toServer!(plainJson(valueAt(body, path)!) as Partial<App>);
    return {
      ...query,
      request: await reshaped(query.request, query.url, {
        body: printJson(withValueAt(body, path, record as Json)),
      }),
    };
  }

  return {
    read: async (query) => toApp(await inner.read(query), query),
    write: async (query) => toApp(await inner.write(await toServer(query)), query),
  };
}
