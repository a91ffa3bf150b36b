import { field, isRow, type Json, type Row } from '../../../core/json.js';
import { giveUp, ifSure } from '../../../model/doubt.js';
import { filterOf } from '../database/conditions.js';
import type { Dialect } from '../dialect.js';
import { textOf, type ListReply, type QueryPlan, type SeenList } from '../plan.js';
import { checkQuery } from '../query-string.js';
import { cursorPage, orderShownBy } from './cursors.js';
import { fieldsOf, filterFor } from './filters.js';
import { linker, linkIn } from './links.js';
import { numberedPage } from './numbered-pages.js';
import { columnsFor, termsIn, vouchForOrder } from './ordering.js';
import { paginationOf } from './pagination.js';
import { trimmedOrNot } from './unsaved.js';

/** A pagination class of the API's own may say more, or less, than can be rebuilt. */
function likeSample(body: Row, sample: ListReply | undefined): ListReply {
  const namesIn = (value: Json) => `${Object.keys(value as Row).sort()}`;
  if (isRow(sample?.body) && namesIn(sample.body) !== namesIn(body)) giveUp();
  return { body, headers: {} };
}

function totalIn({ body }: ListReply): number | undefined {
  const count = Array.isArray(body) ? body.length : field(body, 'count');
  return typeof count === 'number' ? count : undefined;
}

export function planDjango(dialect: Dialect, url: URL, seen: readonly SeenList[]): QueryPlan {
  checkQuery(dialect, url.search);

  // Sorting and paging take their parameters; each one left must be a filter.
  const params = new URLSearchParams(url.search);
  function take(name: string): string | undefined {
    const [value, ...more] = params.getAll(name);
    params.delete(name);
    return more.length ? giveUp() : value;
  }

  const pagination = paginationOf(dialect, params, seen);
  const { isBare, style, names, size, room } = pagination;
  const linkTo = linker(url, seen);
  const numbered =
    isBare || style === 'cursor' ? undefined : numberedPage(pagination, take, linkTo);
  const cursor = style === 'cursor' ? (take(names.cursor) ?? '') : undefined;
  if (!isBare) take(names.size);
  if ((take('format') ?? 'json') !== 'json') giveUp();

  const { param = '' } = dialect.sort ?? {};
  const asked = termsIn(take(param));
  const terms =
    asked.length || cursor === undefined
      ? asked
      : (ifSure(() => orderShownBy(seen, dialect)) ?? []);
  const lookups = [...new Set(params.keys())].flatMap((name) => {
    const lookup = filterFor(dialect, name, params.getAll(name));
    return lookup ? { ...lookup, name } : [];
  });

  const byCursor: Pick<QueryPlan, 'cursor' | 'locate'> = {
    cursor: {
      own: cursor!,
      /** A link without the cursor leads on all the same, to a page that none will match. */
      next(reply) {
        const link = linkIn(reply, 'next');
        return link && (link.get(names.cursor) || `?${link}`);
      },
    },
    locate(total, selected, evidence) {
      if (!cursor && total <= room) return { start: 0, end: total };
      const columns = columnsFor(dialect, evidence);
      return cursorPage(selected(), cursor!, size ?? giveUp(), terms[0] ?? giveUp(), columns);
    },
  };

  return {
    where: lookups.map(({ name, condition }) =>
      filterOf([name, ...params.getAll(name)], fieldsOf(dialect, name), (evidence) =>
        trimmedOrNot(condition(columnsFor(dialect, evidence)), evidence.lists),
      ),
    ),
    order: textOf(asked),
    terms,
    window: numbered?.window,
    ...(cursor !== undefined && byCursor),
    vouch(_, evidence) {
      const columns = columnsFor(dialect, evidence);
      for (const { condition, vouch } of lookups) {
        condition(columns);
        vouch?.(columns);
      }
      vouchForOrder(asked, columns);
    },
    render(results, count, sample, located) {
      if (isBare) return { body: results, headers: {} };
      if (numbered) return likeSample({ count, ...numbered.links(count), results }, sample);
      const { next, previous } = located ?? giveUp();
      const to = (value?: string) => (value ? linkTo({ [names.cursor]: value }) : null);
      return likeSample({ next: to(next), previous: to(previous), results }, sample);
    },
    total: totalIn,
  };
}
