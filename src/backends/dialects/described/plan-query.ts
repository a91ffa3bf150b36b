import { giveUp } from '../../../model/doubt.js';
import type { Row } from '../../../core/json.js';
import type { Dialect } from '../dialect.js';
import type { Plan } from '../plan.js';
import { checkQuery } from '../query-string.js';
import { compileFilters } from './filters.js';
import { pageWindow } from './paging.js';
import { replies } from './replies.js';
import { sorter, sortFields } from './sorting.js';

export function planQuery(dialect: Dialect, url: URL): Plan {
  const { search, searchParams } = url;
  checkQuery(dialect, search);

  // Sorting and paging take their parameters; each one left must be a filter.
  const params = new Map([...searchParams].map(([name]) => [name, searchParams.getAll(name)]));
  for (const name of dialect.ignoresEmpty ?? [])
    if (params.get(name)?.every((value) => !value)) params.delete(name);
  const take = (name?: string) => (name && params.delete(name) ? searchParams.getAll(name) : []);
  const fields = sortFields(dialect, take);
  const window = pageWindow(dialect, take);
  const { tests, where, vouch } = compileFilters(dialect, params);
  const sort = sorter(dialect, fields);
  const reply = replies(dialect, url, window);

  const start = window?.start ?? 0;
  const pastEnd = dialect.paging?.pastEnd;
  /** The server answers with something else than the empty window. */
  const overshoots = (total: number) => start && start >= total && pastEnd !== 'empty';
  const filter = (rows: readonly Row[]) => tests.reduce((kept, test) => kept.filter(test), rows);
  // No window can name the last page before the total is known, so `select` leaves it for `render`.
  let overshot: readonly Row[] | undefined;

  return {
    where,
    order: `${fields}`,
    window,
    filter,
    select(rows, natural) {
      vouch(rows);
      const sorted = sort(rows);
      const kept = filter(sorted.rows);
      const tiesKnown = natural && (!fields[0] || dialect.sort?.stable);
      if (!tiesKnown && kept.some((row, i) => i && !sorted.compare(kept[i - 1]!, row))) giveUp();
      overshot = pastEnd && overshoots(kept.length) ? kept : undefined;
      return kept;
    },
    render(page, total, sample) {
      if (!overshoots(total)) return reply.render(page, total, start, sample);
      if (overshot?.length !== total) giveUp();
      const last = total && total - 1 - ((total - 1) % (window!.end - start));
      return reply.render(overshot.slice(last), total, last, sample);
    },
    total(list) {
      const total = reply.total(list);
      // Such a reply does not hold the rows of its window, and must not be taken for them.
      return overshoots(total!) ? undefined : total;
    },
  };
}
