import { giveUp } from '../../../model/doubt.js';
import type { Dialect } from '../dialect.js';
import { textOf, type QueryPlan } from '../plan.js';
import { checkQuery } from '../query-string.js';
import { reader } from './fields.js';
import { compileFilters } from './filters.js';
import { pageWindow } from './paging.js';
import { replies } from './replies.js';
import { sortTerms } from './sorting.js';

export function planQuery(dialect: Dialect, url: URL): QueryPlan {
  const { search, searchParams } = url;
  checkQuery(dialect, search);

  // Sorting and paging take their parameters; each one left must be a filter.
  const params = new Map([...searchParams].map(([name]) => [name, searchParams.getAll(name)]));
  for (const name of dialect.ignoresEmpty ?? [])
    if (params.get(name)?.every((value) => !value)) params.delete(name);
  const take = (name?: string) => (name && params.delete(name) ? searchParams.getAll(name) : []);
  const terms = sortTerms(dialect, take);
  const window = pageWindow(dialect, take);
  const { where, vouch } = compileFilters(dialect, params);
  const sortedBy = terms.map(({ column }) => reader(dialect, column));
  const reply = replies(dialect, url, window);

  const { start = 0, end = Infinity } = window ?? {};
  const { compare = 'typed', paging: { pastEnd } = {} } = dialect;
  /** The server answers with something else than the empty window. */
  const overshoots = (total: number) => start > 0 && start >= total && pastEnd !== 'empty';

  return {
    where,
    order: textOf(terms),
    terms,
    window,
    vouch(rows) {
      vouch(rows);
      // A typed server may reject a field that it does not know.
      if (
        compare === 'typed' &&
        !sortedBy.every((read) => rows.some(({ values }) => read(values) != null))
      )
        giveUp();
    },
    locate(total) {
      if (!overshoots(total)) return { start, end };
      if (pastEnd !== 'last') giveUp();
      return { start: total && total - 1 - ((total - 1) % (end - start)), end: total };
    },
    render: (page, total, sample, located) =>
      overshoots(total) && !located
        ? giveUp()
        : reply.render(page, total, located?.start ?? start, sample),
    total(list) {
      const total = reply.total(list);
      // Such a reply does not hold the rows of its window, and must not be taken for them.
      return overshoots(total!) ? undefined : total;
    },
  };
}
