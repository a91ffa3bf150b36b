import { giveUp } from '../../../model/doubt.js';
import { field, isRow, type Json, type Row } from '../../../core/json.js';
import type { Dialect } from '../dialect.js';
import type { ListReply, QueryPlan } from '../plan.js';
import type { Value } from './fields.js';
import { linkQuery } from './links.js';

/** A string that names a variable. With `?`, its field is left out when it has nothing to say. */
export const VARIABLE =
  /^\$(rows|total|page|pages|size|offset|from|to|path|link|same|hasNext|hasPrev|selfUrl|(?:first|prev|next|last)(?:Url)?)(\?)?$/;

/** What a reply holds where the template has a variable that `wanted` matches. */
function find(template: Value, reply: Value, wanted: RegExp): Value {
  if (!isRow(template)) return wanted.test(`${template}`) ? reply : undefined;
  return Object.keys(template)
    .map((key) => find(template[key], field(reply, key), wanted))
    .find((value) => value != null && value !== '');
}

function fill(template: Json, sample: Value, values: Record<string, Value>): Value {
  if (isRow(template)) {
    // The server says more than the description does, so a reply made from it would lack that.
    if (isRow(sample) && Object.keys(sample).some((key) => !Object.hasOwn(template, key))) giveUp();
    return Object.fromEntries(
      Object.entries(template)
        .map(([key, part]) => [key, fill(part, field(sample, key), values)])
        .filter(([, value]) => value !== undefined),
    ) as Row;
  }
  const [, name, optional] = VARIABLE.exec(template as string) ?? [];
  if (!name) return template;
  if (name === 'same') return sample === undefined && !optional ? giveUp() : sample;
  return optional && (values[name] === null || +values.pages! < 2) ? undefined : values[name];
}

/** Writes the replies to one URL, and reads their totals. */
export function replies(dialect: Dialect, url: URL, window: QueryPlan['window']) {
  const { paging = {}, list = '$rows', headers = {} } = dialect;
  const template = paging.optional && !window ? { body: '$rows' } : { body: list, headers };
  const read = (reply: ListReply | undefined, wanted: RegExp) =>
    find(template as Row, reply as Value, wanted);

  function total(reply: ListReply): number | undefined {
    const count = read(reply, /^\$total/) ?? (window || (read(reply, /^\$rows/) as Row[])?.length);
    return /^\d+$/.test(`${count}`) ? +count : undefined;
  }

  function render(rows: readonly Row[], count: number, start: number, sample?: ListReply) {
    const size = window ? window.end - window.start : count || 1;
    const index = Math.floor(start / size);
    const pages = Math.ceil(count / size);
    const firstPage = paging.firstPage ?? 1;
    // Behind a proxy, only the server's own links tell what it calls itself.
    const known = /[^<?]+/.exec(`${read(sample, /^\$(path|link|\w+Url)/) ?? ''}`);
    const path = known?.[0] ?? url.origin + url.pathname;
    const values: Record<string, Value> = {
      rows: rows as Row[],
      total: count,
      page: index + firstPage,
      pages,
      size,
      offset: start,
      from: rows[0] ? start + 1 : null,
      to: rows[0] ? start + rows.length : null,
      hasNext: start + size < count,
      hasPrev: start > 0,
      path,
      selfUrl: path + linkQuery(dialect, url, size),
    };
    const links: string[] = [];
    for (const [name, to] of Object.entries({
      first: 0,
      prev: index - 1,
      next: start + size < count ? index + 1 : -1,
      last: (pages || 1) - 1,
    })) {
      const link = to < 0 ? null : path + linkQuery(dialect, url, size, to);
      values[name] = link && to + firstPage;
      values[`${name}Url`] = link;
      if (link && rows[0] && pages > 1) links.push(`<${link}>; rel="${name}"`);
    }
    if (url.searchParams.has(paging.page!) || !paging.optional) values.link = links.join(', ');
    // A sample without the total that the description promises comes from another kind of list.
    if (sample && !paging.optional && find(list, list, /^\$total/) && total(sample) === undefined) {
      giveUp();
    }
    // Links from an offset between two pages are rounded by some servers and not by others.
    if (start % size && paging.links === 'sorted') giveUp();
    const filled = fill(template as Row, { body: sample?.body } as Row, values) as Row;
    return {
      body: filled.body!,
      headers: Object.fromEntries(
        Object.entries(filled.headers ?? {}).map(([name, value]) => [name, `${value}`]),
      ),
    };
  }

  return { total, render };
}
