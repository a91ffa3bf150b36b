/** Whole lists of a server whose queries an engine understands. A table is stored as one more reply. */
import { utf8 } from '../../../src/core/http/hashes.js';
import { parseJson, printJson, type Row } from '../../../src/core/json.js';
import { makeKey } from '../../storage/entries/key.js';
import type { BackendLists } from '../backend.js';
import { deltaOf } from '../options.js';
import { extraOf } from './messages.js';
import type { EngineParts } from './parts.js';

const tableOf = (url: string, rows: Row[]): ReturnType<BackendLists['tableEntry']> => ({
  url,
  headers: [
    ['content-type', 'application/json; charset=utf-8'],
    ['content-range', `${rows.length ? `0-${rows.length - 1}` : '*'}/${rows.length}`],
  ],
  body: utf8(printJson(rows)),
});

export function engineLists({
  engine: { wholeLists: lists },
  tableStore,
}: EngineParts): BackendLists {
  return {
    pageAfter({ url, headers, rows }, place) {
      const result = { status: 200, headers, text: '' };
      const next = lists.after(
        url.href,
        result,
        rows,
        place.resource.config,
        tableStore.optionsAt(place),
      );
      return next && { url: new URL(next.url), restarts: next.startsAgain };
    },
    canDerive: ({ url, path }, { resource }) =>
      path === null && lists.isTable(url.href, resource.config),
    tableKey(user, { href }) {
      const url = lists.tableUrl(href);
      return makeKey(user, new URL(url), extraOf({ method: 'GET', url, headers: {} }));
    },
    tableEntry: ({ url, rows }) => tableOf(lists.tableUrl(url.href), rows),
    withRows: ({ url }, rows) => tableOf(url, rows),
    rowsInTable: ({ body }) => parseJson(body) as Row[],
    changesUrl: (url, since, isAny, { resource: { config } }) =>
      new URL(lists.changesUrl(url.href, deltaOf(config)!.field, since, isAny, config)),
    countUrl: () => undefined,
    keysUrl: (url, { resource }) => new URL(lists.keysUrl(url.href, resource.config)),
  };
}
