/** Works out the reply to a read. */
import { firstOf, giveUp } from '../../model/doubt.js';
import type { Test } from '../../model/filter.js';
import { matchIn } from '../../model/matching/matching.js';
import type { Match } from '../../model/table-query.js';
import { inUsualOrder, type Selection } from '../../model/selection.js';
import { Table } from '../../model/table.js';
import { newestFirst } from '../../model/tables.js';
import type { TableRequest, StoredTables, TableReply, DerivedAnswer } from '../engine.js';
import {
  callText,
  formOf,
  hasPlainPreferences,
  preferred,
  schemaOf,
  selectionOf,
  tableIn,
  type Form,
} from './requests/calls.js';
import { withinList } from './lists.js';
import { toDeclare, type PostgrestOptions } from './options.js';
import { projectOf } from './project.js';
import { tablesInUrl } from './relations/references.js';
import { contentRange, errorResult, notOneRow, rowsResult, withRange } from './replies.js';
import { isCount } from './requests/selection.js';
import { Shaper } from './shaping.js';

function replyFor(
  call: TableRequest,
  form: Form,
  selection: Selection,
  match: Match,
  shaper: Shaper,
): TableReply {
  const { offset, limit } = selection;
  const entries = shaper.use(match);
  const { exactly = Infinity } = shaper.project.rowLimit;
  // A HEAD shows no rows, so their count is all that it needs.
  const length =
    call.method === 'HEAD'
      ? Math.max(0, Math.min(match.total! - offset, limit, exactly))
      : entries.length;
  if (form.isObject && length !== 1) return notOneRow(length);
  const total = preferred(call, 'count') ? match.total : undefined;
  const range = contentRange(offset, length, total);
  if (total !== undefined && offset > total) {
    const details = `An offset of ${offset} was requested, but there are only ${total} rows.`;
    return withRange(
      errorResult(416, 'PGRST103', details, 'Requested range not satisfiable'),
      range,
    );
  }
  const { table } = match.table.schema;
  const rows = entries.map((entry) => shaper.row(table, selection, entry));
  return withRange(rowsResult(call, form, length < (total ?? 0) ? 206 : 200, rows), range);
}

export function answer(
  call: TableRequest,
  storedTables: StoredTables<PostgrestOptions>,
): DerivedAnswer {
  const [name, form] = [tableIn(call.url), formOf(call)];
  const { id, order } = storedTables.of(encodeURIComponent(name));
  const asked = inUsualOrder(selectionOf(call), order, id);
  const selection = withinList(name, asked, storedTables.options);
  if (!form || !hasPlainPreferences(call) || isCount(selection)) giveUp();
  const project = projectOf(
    storedTables,
    schemaOf(call),
    tablesInUrl(call.url, storedTables.options),
  );
  const tables = project.views(name);
  const { main } = tables;
  const named = [
    ...asked.filters.flatMap(({ columns }) => columns),
    ...selection.order.map(({ column }) => column),
  ];
  if (named.some((column) => main.schema.has(column) === false)) giveUp();
  const doubt = main.schema.doubtOf(selection.filters);
  if (doubt) giveUp(doubt);
  const text = callText(call);
  const isHead = call.method === 'HEAD';
  const namingNewRows = selection.filters.filter(
    (one): one is Test =>
      'column' in one &&
      !one.isNegated &&
      /^(eq|in)$/.test(one.operator) &&
      one.operands.every((text) => storedTables.isUnsent(text)),
  );
  // Under its own key, or as its one row, this may be a view of the table that has the new row.
  const mayBeView =
    (form.isObject || namingNewRows.some(({ column }) => column === main.schema.key)) &&
    namingNewRows.length > 0 &&
    !main.writes.some(({ time }) => !time);
  if (mayBeView)
    giveUp(
      toDeclare(
        `${name} may be a view that shows a queued row.`,
        `views: { ${name}: 'its table' }`,
      ),
    );

  function from(table: Table): DerivedAnswer {
    const shaper = new Shaper(project);
    const [own] = table.pages
      .filter(({ request }) => request === text)
      .sort((a, b) => b.time - a.time);
    const match = matchIn(table, {
      selection: isHead ? { ...selection, offset: 0, limit: 0 } : selection,
      needsTotal: isHead || !!preferred(call, 'count'),
      rowLimit: project.rowLimit,
      own,
      isLenient: selection !== asked,
      emptyUntil: namingNewRows.length ? 0 : undefined,
      keeps: shaper.keeps(name, selection),
    });
    const result = replyFor(call, form!, selection, match, shaper);
    // Any new value may take a row into such a view, or out of it.
    const unapplied =
      storedTables.options.lists?.[name] === true
        ? table.writes.filter(({ mutation }) => mutation.kind !== 'delete')
        : match.unapplied;
    return {
      result: isHead ? { ...result, text: '' } : result,
      isOwn: !!own && match.time === own.time,
      time: Math.min(shaper.time, Date.now()),
      stale: shaper.stale,
      advice: shaper.advice,
      unapplied: unapplied.filter(({ time }) => !time).length,
      pending: [...shaper.writes].filter(({ time }) => !time).length,
    };
  }

  return firstOf(newestFirst(tables).map((table) => () => from(table)));
}
