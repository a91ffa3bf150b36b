/** Finds the GraphQL calls in a request, without reading their documents. */
import { outlineOf } from '../graphql-skim.js';
import { isFormType } from '../../http/messages.js';
import { field, isRow, parseJson, type Json } from '../../json.js';

const UPLOAD = /name="operations"[^]*?\r\n\r\n(.*)/;
export const ID_NAMES = ['documentId', 'doc_id', 'id', 'queryId'];
export const PARAMETERS = ['query', 'operationName', 'variables', 'extensions', ...ID_NAMES];

/** What would be the calls in a request's body, if it is GraphQL. */
export function callsInBody(body: string, type: string): Json[] {
  if (/application\/graphql\s*(;|$)/i.test(type)) return [{ query: body }];
  if (isFormType(type)) return [Object.fromEntries(new URLSearchParams(body))];
  return [parseJson(/multipart/i.test(type) ? UPLOAD.exec(body)?.[1] : body) ?? []].flat();
}

export function documentIn(call: Json): string | undefined {
  const document = field(call, 'query');
  return typeof document === 'string' && document ? document : undefined;
}

/** For a request whose route does not say that it is GraphQL. A search has a `query` too, and a record an `id`. */
export function isGraphqlCall(call: Json): boolean {
  if (!isRow(call)) return false;
  const document = documentIn(call);
  if (document)
    return /^[\s,]*((query|mutation|subscription|fragment)\b[^{]*)?\{/.test(outlineOf(document));
  const isNamed = ['operationName', 'documentId', 'doc_id'].some((name) => field(call, name));
  if (isNamed || field(call.extensions, 'persistedQuery')) return true;
  const isBare = Object.keys(call).every((name) => name === 'name' || PARAMETERS.includes(name));
  return isBare && 'variables' in call && ID_NAMES.some((name) => call[name]);
}

/** Without these words anywhere, no reading of a document could find anything but a query. */
export const isPlainlyQuery = (document: string): boolean =>
  !/\b(mutation|subscription)\b/.test(document);
