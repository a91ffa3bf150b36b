/** The rows of a junction table that belong to one parent. */
import { field, type Json } from '../../../core/json.js';
import { firstOf, giveUp, INCOMPLETE } from '../../../model/doubt.js';
import { testOf } from '../../../model/filter.js';
import { matchIn } from '../../../model/matching/matching.js';
import { NO_ROW_LIMIT, type Page } from '../../../model/pages.js';
import type { Match } from '../../../model/table-query.js';
import { everything } from '../../../model/selection.js';
import type { Embedded } from '../../../model/sighting.js';
import { Table } from '../../../model/table.js';
import type { Project } from '../project.js';
import { isTemporary } from '../values/values.js';

export interface Junction {
  table: string;
  /** Its columns that point to the parent, and to the embedded row. */
  from: string;
  to: string;
}

/**
 * From the junction's own replies, or from what the parent's replies embedded: each of those rows stands
 * for a link, by its `key` column. Gives up if neither has them all.
 */
export function linksOf(
  project: Project,
  { table, from, to }: Junction,
  parent: Json,
  stored: Embedded[],
  key: string,
): Match {
  const { rowLimit } = project;
  const { main, keyless } = project.views(table);
  const filters = [testOf(from, 'eq', [`${parent}`])];
  const selection = { ...everything(), filters };
  const inTable = (links: Table) => () =>
    matchIn(links, {
      selection,
      rowLimit: NO_ROW_LIMIT,
      emptyUntil: isTemporary(parent) ? 0 : undefined,
    });

  function shownBy({ sighting: { rows, selection: asked, time, stale } }: Embedded): Table {
    if (asked.offset || rows.length >= Math.min(asked.limit, rowLimit.exactly ?? Infinity))
      giveUp(INCOMPLETE);
    const links = rows.map(({ values }) => ({
      values: { [from]: parent, [to]: field(values, key) ?? giveUp(INCOMPLETE) },
      embedded: [],
    }));
    const page: Page = { selection, rows: links, time, stale, isLast: true };
    return new Table(main.schema, [page], main.writes);
  }

  const tables = [main, ...keyless()];
  const embedded = stored.map((one) => () => inTable(shownBy(one))());
  const isEmbedNewest = tables.every(({ pages }) =>
    pages.every(({ time }) => time <= (stored[0]?.sighting.time ?? 0)),
  );
  return firstOf(
    isEmbedNewest ? [...embedded, ...tables.map(inTable)] : [...tables.map(inTable), ...embedded],
  );
}
