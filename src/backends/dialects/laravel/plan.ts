/** Filters and sorts are read as described. Which paginator pages them, and by how many, replies show. */
import type { Row } from '../../../core/json.js';
import { giveUp } from '../../../model/doubt.js';
import { planQuery } from '../described/plan-query.js';
import type { Dialect } from '../dialect.js';
import type { ListReply, Located, QueryPlan, SeenList } from '../plan.js';
import { checkQuery, wholeNumber } from '../query-string.js';
import { columnsShownBy, cursorPage } from './cursors.js';
import { envelopeLike, fieldsIn, paginatorOf } from './envelope.js';
import { linker, linkIn } from './links.js';
import { numberedFields } from './numbered-pages.js';

type Paging = Pick<QueryPlan, 'window' | 'cursor' | 'render'> & Required<Pick<QueryPlan, 'locate'>>;

const paramOf = ({ params }: SeenList, name?: string): string | null =>
  params.find(([own]) => own === name)?.[1] ?? null;

/** `simplePaginate` counts nothing, but its last page shows how many rows there are. */
function totalIn({ body }: ListReply): number | undefined {
  const fields = fieldsIn(body);
  const { data, total, to, current_page, next_page_url, prev_page_url } = fields;
  if (typeof total === 'number') return total;
  if (next_page_url || !Array.isArray(data)) return undefined;
  if (typeof to === 'number') return to;
  return prev_page_url || Number(current_page) > 1 ? undefined : data.length;
}

/** As the server gives it: a size that the app passes on from the query stays text. */
function perPage({ paging = {} }: Dialect, url: URL, seen: readonly SeenList[]): number | string {
  const asked = paging.size ? url.searchParams.get(paging.size) : null;
  const sizeIn = (list?: SeenList) => list && (fieldsIn(list.body).per_page as number | string);
  const shown = sizeIn(seen.findLast((list) => paramOf(list, paging.size) === asked));
  if (shown || asked === null) return shown ?? paging.defaultSize ?? giveUp();
  const size = Math.min(wholeNumber(asked) || giveUp(), paging.maxSize ?? Infinity);
  const other = sizeIn(seen.findLast((list) => paramOf(list, paging.size)));
  return typeof other === 'string' && size === +asked ? asked : size;
}

/** The columns of this order's cursors. */
function cursorColumns({ sort, paging }: Dialect, url: URL, seen: readonly SeenList[]): string[] {
  const order = [sort?.param, sort?.order];
  for (const list of seen) {
    const fields = fieldsIn(list.body);
    const cursor = linkIn(fields, 'next')?.get(paging!.cursor!);
    if (cursor && order.every((name) => paramOf(list, name) === url.searchParams.get(name ?? '')))
      return columnsShownBy(cursor, (fields.data as Row[]).at(-1) ?? giveUp());
  }
  return giveUp();
}

function pagingFor(dialect: Dialect, url: URL, seen: readonly SeenList[]): Paging {
  const { page: pageName = '', cursor: cursorName = '' } = dialect.paging!;
  const newest = seen.at(-1) ?? giveUp();
  const paginator = paginatorOf(fieldsIn(newest.body));
  const [page, cursor] = [pageName, cursorName].map((name) => url.searchParams.get(name));

  /** `more` gives the paginator's own fields. */
  const reply = (data: Row[], { body }: ListReply, more: (sample: Row) => Row): ListReply => {
    const sample = fieldsIn(body);
    if (paginatorOf(sample) !== paginator) giveUp();
    return { body: envelopeLike(body, { data, ...more(sample) }), headers: {} };
  };

  if (paginator === 'none')
    return page || cursor
      ? giveUp()
      : {
          locate: (total) => ({ start: 0, end: total }),
          render: (rows, _, sample = newest) => reply(rows, sample, () => ({})),
        };

  const per_page = perPage(dialect, url, seen);
  const size = wholeNumber(`${per_page}`) || giveUp();
  const linkerFor = ({ path }: Row) => linker(dialect, url, path as string, seen);

  if (paginator === 'cursor') {
    const cursorFields = (sample: Row, { next, previous }: Located): Row => {
      const to = (value?: string) => (value ? linkerFor(sample)(cursorName, value) : null);
      const links = { next_page_url: to(next), prev_page_url: to(previous) };
      return { path: sample.path!, per_page, first_page_url: null, last_page_url: null, ...links };
    };
    return {
      cursor: {
        own: cursor ?? '',
        next: ({ body }) => linkIn(fieldsIn(body), 'next')?.get(cursorName) ?? undefined,
      },
      locate: (total, selected) =>
        !cursor && total <= size
          ? { start: 0, end: total }
          : cursorPage(selected(), cursor ?? '', size, cursorColumns(dialect, url, seen)),
      render: (rows, _, sample = newest, located = giveUp()) =>
        reply(rows, sample, (fields) => cursorFields(fields, located)),
    };
  }

  const start = ((wholeNumber(page ?? '1') || giveUp()) - 1) * size;
  const window = { start, end: start + size };
  return {
    window,
    locate: () => window,
    render: (rows, total, sample = newest) =>
      reply(rows, sample, (fields) => {
        const urlOf = (number: number) => linkerFor(fields)(pageName, number);
        const own = numberedFields({ start, size, length: rows.length, total }, urlOf, fields);
        return { path: fields.path!, per_page, ...own };
      }),
  };
}

/** A pin's table is no reply to a page, so it shows its paginator only once its rows are asked for. */
function pagingOfTable(dialect: Dialect, url: URL): Paging {
  let paging: Paging | undefined;
  return {
    locate(total, selected, evidence) {
      paging = pagingFor(dialect, url, evidence.lists);
      return paging.locate(total, selected, evidence);
    },
    render: (...args) => (paging ?? giveUp()).render(...args),
  };
}

export function planLaravel(dialect: Dialect, url: URL, seen: readonly SeenList[]): QueryPlan {
  checkQuery(dialect, url.search);
  const { page, cursor, size } = dialect.paging!;
  const rest = new URL(url);
  for (const name of [page, cursor, size]) {
    if (rest.searchParams.getAll(name ?? '').length > 1) giveUp();
    rest.searchParams.delete(name ?? '');
  }
  // What the app makes of an empty parameter, which reaches it as a null, is its own affair.
  for (const [name, value] of rest.searchParams)
    if (!value && !dialect.ignoresEmpty?.includes(name)) giveUp();
  return {
    ...planQuery({ ...dialect, paging: undefined }, rest),
    ...(seen.length ? pagingFor(dialect, url, seen) : pagingOfTable(dialect, url)),
    total: totalIn,
  };
}
