/** Whole lists of a server that has a URL for each record. */
import { baseNameOf } from '../../../src/backends/base-name.js';
import type { ConfirmedChange } from '../../../src/backends/rest/changes.js';
import { planFor, TABLE, tableCopy, type StoredTable } from '../../../src/backends/rest/copies.js';
import { valuesOf } from '../../../src/backends/rest/derived-list.js';
import { pageAfter, type Page } from '../../../src/core/http/further-pages.js';
import { utf8 } from '../../../src/core/http/hashes.js';
import { parseJson, printJson, type Row } from '../../../src/core/json.js';
import { withValueAt } from '../../../src/core/records/shapes.js';
import { contained, isDoubt } from '../../../src/model/doubt.js';
import { matchIn } from '../../../src/model/matching/matching.js';
import { NO_ROW_LIMIT } from '../../../src/model/pages.js';
import { forNewBody } from '../../repositories/responses.js';
import { makeKey } from '../../storage/entries/key.js';
import type { Entry } from '../../storage/entries/store.js';
import type { BackendLists, ListChanges } from '../backend.js';
import { listUrl, type ResourceMatch } from '../catalog.js';
import { deltaOf } from '../options.js';
import { collectionStateOf, readingOf } from './collection-state.js';
import type { RecordParts } from './parts.js';

/** Enough of a page's rows to find its envelope by. */
const SAMPLE_ROWS = 3;

function withParams(url: URL | string, params: Record<string, string | number>): URL {
  const next = new URL(url);
  for (const [name, value] of Object.entries(params)) next.searchParams.set(name, `${value}`);
  return next;
}

/** A dialect need not know the delta's parameter, and the changes are paged as the list is. */
function changesAfter(
  page: Page,
  { resource: { config, format } }: ResourceMatch,
): URL | undefined {
  const param = deltaOf(config)?.param;
  const since = param && page.url.searchParams.get(param);
  if (!since) return undefined;
  const url = new URL(page.url);
  url.searchParams.delete(param);
  const next = pageAfter({ ...page, url }, format.dialect);
  return next && withParams(next, { [param]: since });
}

export function restLists({ serverFacts }: RecordParts): BackendLists {
  /** The model lays the changes over the table, as it does over any reply. */
  function merged(
    entry: Entry,
    { rows, removed }: ListChanges,
    { resource }: ResourceMatch,
  ): Row[] | undefined {
    const copy = tableCopy(readingOf(entry), resource.format);
    const later = { state: 'confirmed', time: entry.time + 1 } as const;
    const changes: ConfirmedChange[] = [
      ...[...rows].map(([id, row]) => ({ ...later, kind: 'replace' as const, id, row })),
      ...[...removed].map((id) => ({ ...later, kind: 'gone' as const, id })),
    ];
    const [table] = copy
      ? collectionStateOf(serverFacts, resource, [copy], [], changes).tables()
      : [];
    const [own] = table?.pages ?? [];
    const match =
      own &&
      contained(() =>
        matchIn(table!, { selection: own.selection, own, isLenient: true, rowLimit: NO_ROW_LIMIT }),
      );
    return match && !isDoubt(match) ? valuesOf(match.entries) : undefined;
  }

  return {
    merged,
    pageAfter(page, place) {
      const url = pageAfter(page, place.resource.format.dialect) ?? changesAfter(page, place);
      return url && { url };
    },
    canDerive({ url, body, headers, rows, path }, { resource, extraList }) {
      const seen = [{ body, headers, rows, params: [...url.searchParams], time: 0 }];
      const key = { text: '', query: url.search, extra: '' };
      return !extraList && path !== undefined && !!planFor(key, url.href, resource.format, seen);
    },
    tableKey: (user, url) => makeKey(user, url, TABLE),
    tableEntry({ url, rows, first }) {
      const isOnlyPage = first.rows.length === rows.length;
      const sample = isOnlyPage
        ? withValueAt(first.body, first.path!, rows.slice(0, SAMPLE_ROWS))
        : first.body;
      const table: StoredTable = { sample, rows };
      return {
        url: url.href,
        headers: forNewBody(Object.entries(first.headers)),
        body: utf8(printJson(table)),
      };
    },
    rowsInTable: ({ body }) => (parseJson(body) as StoredTable).rows,
    withRows({ url, headers, body }, rows) {
      const { sample } = parseJson(body) as StoredTable;
      return { url, headers, body: utf8(printJson({ sample, rows })) };
    },
    changesUrl(url, since, isAny, place) {
      const { config, format } = place.resource;
      const { page, size } = format.dialect?.paging ?? {};
      const paging = [...url.searchParams].filter(([name]) => name === page || name === size);
      const base = isAny ? withParams(listUrl(place), Object.fromEntries(paging)) : url;
      return withParams(base, { [deltaOf(config)!.param!]: since });
    },
    countUrl(url, { resource }) {
      const { size, page, firstPage = 1, optional } = resource.format.dialect?.paging ?? {};
      return size
        ? withParams(url, { ...(page && optional && { [page]: firstPage }), [size]: 1 })
        : undefined;
    },
    keysUrl: (url, { resource: { config, format } }) =>
      baseNameOf(config.dialect) === 'feathers'
        ? withParams(url, { '$select[]': format.id ?? 'id' })
        : undefined,
  };
}
