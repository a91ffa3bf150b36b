/** Loads a GraphQL query that a pin names by its URL, with every page of its connection. */
import { field, isRow, parseJson, printJson, type Json, type Row } from '../../../src/core/json.js';
import { callInUrl, endpointOf } from '../../../src/core/protocols/graphql/addresses.js';
import { Miss, type LoadedList, type OnRows, type PinParts } from './parts.js';
import type { PinRequests } from './requests.js';

const HEADERS = { 'content-type': 'application/json' };

const rowsOf = ({ edges, nodes }: Row) => [edges, nodes].find(Array.isArray) as Json[] | undefined;

/** With `inLists`, also those in the rows of another, which cannot be followed. */
function connectionsIn(value: Json | undefined, inLists: boolean): Row[] {
  if (!isRow(value) && !(inLists && Array.isArray(value))) return [];
  const inner = Object.values(value).flatMap((one) => connectionsIn(one, inLists));
  return isRow(value) && (value.pageInfo || rowsOf(value)) ? [value, ...inner] : inner;
}

const hasNextPage = ({ pageInfo }: Row) => field(pageInfo, 'hasNextPage');

/** Unless its query asks, only a count can show that it has no more. */
const mayHaveMore = (one: Row) =>
  hasNextPage(one) === undefined &&
  (one.totalCount === undefined ? !!one.pageInfo : one.totalCount !== rowsOf(one)?.length);

/** Resolves to nothing for a URL that is no GraphQL call. */
export function createQueryLoading(
  { platform, ruleFor }: PinParts,
  requests: PinRequests,
  onRows: OnRows,
): (url: URL) => Promise<LoadedList | undefined> {
  return async (url) => {
    const [endpoint, first] = [endpointOf(url.href), callInUrl(url)];
    const sent = { method: 'POST', url: endpoint.href, body: printJson(first) };
    const request = new Request(endpoint, { ...sent, headers: HEADERS });
    const protocol = endpoint.href !== url.href && ruleFor(request, endpoint).protocol?.();
    if (!protocol) return undefined;
    // A mutation must never be run by a refresh.
    if ((await protocol.kindOf({ ...sent, headers: request.headers })) !== 'read')
      throw new Miss('not-stored');

    const state = {
      hasTable: false,
      changes: 0,
      pages: [endpoint.href],
      bytes: 0,
      isPaged: false,
      isCountedInHeader: false,
      loadedAt: platform.stamp(),
    };
    const cursors = new Set<Json | undefined>();
    for (let call = first; ;) {
      const { body } = await requests.read(endpoint, {
        keeps: true,
        method: 'POST',
        json: printJson(call),
      });
      const data = field(parseJson(body), 'data');
      const connections = connectionsIn(data, false);
      state.bytes += body.byteLength;
      onRows(
        connections.reduce((sum, one) => sum + (rowsOf(one)?.length ?? 0), 0),
        body.byteLength,
        0,
      );
      const [open, other] = connectionsIn(data, true).filter(hasNextPage);
      if (connections.some(mayHaveMore) || (open && !connections.includes(open)))
        throw new Miss('paging');
      if (!open) return { rows: [], state };
      const after = field(open.pageInfo, 'endCursor');
      // A query without the variable gives its first page again.
      if (other || after == null || cursors.has(after)) throw new Miss('paging');
      cursors.add(after);
      call = { ...first, variables: { ...(isRow(first.variables) && first.variables), after } };
    }
  };
}
