/** The URLs of a paginator's other pages. */
import type { Row } from '../../../core/json.js';
import { Doubt, giveUp } from '../../../model/doubt.js';
import type { Dialect } from '../dialect.js';
import type { SeenList } from '../plan.js';
import { fieldsIn } from './envelope.js';

const UNSEEN = new Doubt(
  'unknown-query',
  "No reply has shown whether links repeat the query. Set paging.links in its dialect: 'appended' with withQueryString(), or else 'alone'.",
);

/** The query of one of a list's links, the next page's if there is one. */
export function linkIn(fields: Row, ...names: string[]): URLSearchParams | undefined {
  const link = names.map((name) => fields[`${name}_page_url`]).find(Boolean);
  return typeof link === 'string' ? new URLSearchParams(link.split('?')[1]) : undefined;
}

/** Laravel makes a null of an empty parameter, and leaves it out of links. */
const carried = ({ paging }: Dialect, params: [string, string][]) =>
  params.filter(([name, value]) => value && name !== paging!.page && name !== paging!.cursor);

/** Whether links repeat the query, as `withQueryString()` makes them, if these replies show it. */
export function linksShownBy(
  dialect: Dialect,
  seen: readonly Pick<SeenList, 'body' | 'params'>[],
): 'appended' | 'alone' | undefined {
  const repeats = seen.flatMap(({ body, params }) => {
    const link = linkIn(fieldsIn(body), 'first', 'next', 'prev');
    return link ? carried(dialect, params).map(([name]) => link.has(name)) : [];
  });
  if (!repeats.length) return undefined;
  // `appends()` may pick some parameters.
  return new Set(repeats).size > 1 ? giveUp() : repeats[0] ? 'appended' : 'alone';
}

/** As PHP's `rawurlencode` does. */
const encode = (text: string): string =>
  encodeURIComponent(text).replace(
    /[!'()*]/g,
    (mark) => `%${mark.charCodeAt(0).toString(16).toUpperCase()}`,
  );

export type LinkTo = (param: string, value: string | number) => string;

export function linker(
  dialect: Dialect,
  url: URL,
  path: string,
  seen: readonly SeenList[],
): LinkTo {
  return (param, value) => {
    const params = carried(dialect, [...url.searchParams]);
    const style =
      params.length && (linksShownBy(dialect, seen) ?? dialect.paging!.links ?? giveUp(UNSEEN));
    // PHP reads `filter[a]` and `filter[b]` into one array, and so writes them side by side.
    const groups = params.map(([name]) => name.split('[')[0]);
    const placeOf = ([name]: [string, string]) => groups.indexOf(name.split('[')[0]);
    const kept = style === 'alone' ? [] : params.sort((a, b) => placeOf(a) - placeOf(b));
    const pairs = [...kept, [param, `${value}`]].map((pair) => pair.map(encode).join('='));
    return `${path}?${pairs.join('&')}`;
  };
}
