import { giveUp } from '../../../model/doubt.js';
import { opaque } from '../../../model/filter.js';
import { field, isRow, type Json, type Row } from '../../../core/json.js';
import { once } from '../../../core/once.js';
import { columnsOf } from '../database/columns.js';
import { allOf, passing } from '../database/conditions.js';
import { ordered, textOf } from '../database/ordering.js';
import { placingOf } from '../database/placing.js';
import type { Dialect } from '../dialect.js';
import type { ListReply, Placing, Plan, SeenList } from '../plan.js';
import { checkQuery } from '../query-string.js';
import { cursorPage, orderShownBy, type CursorPage } from './cursors.js';
import { fieldsOf, filterFor } from './filters.js';
import { linker, linkIn } from './links.js';
import { numberedPage } from './numbered-pages.js';
import { checkNotRelation, sortingOf, termsIn } from './ordering.js';
import { paginationOf, paramOf } from './pagination.js';
import { trimmedOrNot } from './unsaved.js';

const MANNER = { hasTypedTimes: true };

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

export function planDjango(dialect: Dialect, url: URL, seen: readonly SeenList[]): Plan {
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
  const { param = '', stable } = dialect.sort ?? {};
  const asked = termsIn(take(param));
  const filters = [...new Set(params.keys())].flatMap((name) => {
    const lookup = filterFor(dialect, name, params.getAll(name), seen);
    return lookup ? { ...lookup, name } : [];
  });
  const condition = allOf(filters.map((filter) => filter.condition));

  const sorting = once(() => sortingOf(dialect, seen));
  const columnsIn = (rows: readonly Row[]) => columnsOf(rows, dialect, MANNER, sorting().samples);
  const ownOrder = once(() =>
    orderShownBy(
      seen.filter((list) => !paramOf(list, param)),
      names.cursor,
    ),
  );
  /** Where a cursor's page lies in each selection that has been made. */
  const cursorPages = new WeakMap<readonly Row[], CursorPage>();
  const pagesShown = new WeakMap<readonly Row[], CursorPage>();

  function select(all: readonly Row[], natural: boolean): readonly Row[] {
    const columns = columnsIn(all);
    for (const { vouch } of filters) vouch?.(columns);
    if (asked.some(({ name }) => !sorting().sortable.has(name))) giveUp();
    for (const { name } of asked) checkNotRelation(name, columns, sorting().samples);
    const terms = asked.length || cursor === undefined ? asked : ownOrder();
    const isStable = natural && (!terms.length || !!stable);
    const { rows, checkTies } = ordered(passing(all, condition, columns), terms, columns, isStable);
    if (cursor === undefined) checkTies(numbered?.window?.start, numbered?.window?.end);
    else {
      const page =
        !cursor && rows.length <= room
          ? { start: 0, end: rows.length }
          : cursorPage(rows, cursor, size ?? giveUp(), terms[0] ?? giveUp(), columns);
      checkTies(page.start, page.end);
      cursorPages.set(rows, page);
    }
    return rows;
  }

  /** A link without the cursor leads on all the same, to a page that none will match. */
  function nextCursor(reply: ListReply): string | undefined {
    const link = linkIn(reply, 'next');
    return link && (link.get(names.cursor) || `?${link}`);
  }

  /** The view may ignore this ordering, unless its own reply is seen to follow it. */
  function placing(): Placing {
    const own = seen.filter(
      (list) => paramOf(list, param) === (url.searchParams.get(param) ?? undefined),
    );
    const [first] = asked;
    const samples = first ? own.map(({ rows }) => ({ ...first, rows })) : [];
    const { selects, order, ...alike } = placingOf(
      {
        filtered: [...params.keys()].flatMap((name) => fieldsOf(dialect, name)),
        condition,
        terms: asked,
        isStable: !!stable,
      },
      (rows) => columnsOf(rows, dialect, MANNER, [...sorting().samples, ...samples]),
      seen,
    );
    const isHeeded = () =>
      asked.every(({ name }) => sorting().sortable.has(name)) ||
      (!dialect.sort?.fields &&
        own.some(({ rows }) => rows.some((row) => !alike.sortsAlike(row, rows[0]!))));
    const selected = (rows: readonly Row[]) => rows.filter((row) => selects(row) ?? giveUp());
    return {
      ...alike,
      selects: (row) => trimmedOrNot(selected, [row], seen).length > 0,
      order(rows, moving) {
        // A row that is tried with its texts trimmed is a copy, in the same position.
        const inOrder = (tried: readonly Row[]) =>
          order(tried, new Set(tried.filter((_, i) => moving.has(rows[i]!)))) ?? giveUp();
        return isHeeded() ? trimmedOrNot(inOrder, rows, seen) : undefined;
      },
    };
  }

  function pageOf(selected: readonly Row[]): readonly Row[] {
    const page = cursorPages.get(selected) ?? { start: 0, end: 0 };
    const rows = selected.slice(page.start, page.end);
    pagesShown.set(rows, page);
    return rows;
  }

  function render(page: readonly Row[], count: number, sample?: ListReply): ListReply {
    const results = page as Row[];
    if (isBare) return { body: results, headers: {} };
    if (numbered) return likeSample({ count, ...numbered.links(count), results }, sample);
    const { next, previous } = pagesShown.get(page) ?? giveUp();
    const to = (value?: string) => (value ? linkTo({ [names.cursor]: value }) : null);
    return likeSample({ next: to(next), previous: to(previous), results }, sample);
  }

  const filter = (rows: readonly Row[]) => passing(rows, condition, columnsIn(rows));
  const readsValues = filters.length > 0 || asked.length > 0;

  return {
    where: filters.map(({ name }) => opaque(name, ...params.getAll(name))),
    order: textOf(asked),
    window: numbered?.window,
    ...(cursor !== undefined && {
      cursor: {
        own: cursor,
        next: nextCursor,
        pageOf,
      },
    }),
    filter: (rows) => trimmedOrNot(filter, rows, seen),
    select: (all, natural) =>
      readsValues ? trimmedOrNot((rows) => select(rows, natural), all, seen) : select(all, natural),
    placing: placing(),
    render,
    total: totalIn,
  };
}
