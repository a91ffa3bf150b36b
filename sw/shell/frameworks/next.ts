/** Next's App Router. The Pages Router needs only `deployOf`, since its data is plain JSON. */
import { isRow, parseJson } from '../../../src/core/json.js';
import { SOURCE } from '../../repositories/responses.js';
import type { Router } from './router.js';

/** The payload that a page starts with is in pieces, each a string in a script. */
function rowsIn(html: string): string {
  const pieces = html.matchAll(/self\.__next_f\.push\(\[1,("[^<]*")\]\)<\/script>/g);
  return [...pieces].map(([, piece]) => parseJson(piece!)).join('');
}

/** The app's own data may have a `b` too, but only the root has the global error's `G` beside it. */
function buildInRows(html: string): unknown {
  const rows = [...rowsIn(html).matchAll(/0:(\{.*)/g)].map(([, row]) => parseJson(row!));
  return rows.filter(isRow).find((row) => 'G' in row)?.b;
}

function buildInPageData(html: string): unknown {
  const data = parseJson(/<script id="__NEXT_DATA__"[^>]*>([^<]*)/.exec(html)?.[1] ?? '');
  return isRow(data) ? data.buildId : undefined;
}

export const next: Router = {
  payloadOf({ headers }, url) {
    if (!headers.has('rsc') || headers.has('next-hmr-refresh')) return undefined;
    const page = new URL(url);
    // It is a hash of the headers below. `searchParams` would respell the rest.
    page.search = url.search.replace(/[?&]_rsc(=[^&]*)?$/, '');
    // A reply leaves out what the router's state says that it has, and so fits no other state.
    const picking = [...headers].filter(([name]) => /^next-(router-|url$)/.test(name));
    const segment = headers.get('next-router-segment-prefetch') ?? undefined;
    return {
      page,
      variant: JSON.stringify(picking),
      isPrefetch: headers.has('next-router-prefetch'),
      // The tree only lists the segments, and a click does without it.
      segment: segment === '/_tree' ? undefined : segment,
    };
  },
  payloadType: /^text\/x-component/,
  covers: (stored, wanted) => stored === wanted,
  payloadIn(html) {
    // Pieces of kind 3 are binary.
    const rows = !html.includes('self.__next_f.push([3,') && rowsIn(html);
    const headers = { 'content-type': 'text/x-component', [SOURCE]: 'derived' };
    return rows ? new Response(rows, { headers }) : undefined;
  },
  isAction: ({ headers }) => headers.has('next-action'),
  redirectIn: (headers, body) =>
    headers.get('x-action-redirect')?.replace(/;\w+$/, '') ??
    /^\w+:E\{"digest":"NEXT_REDIRECT;\w+;([^;"]+)/m.exec(body)?.[1],
  deployOf(html) {
    const build =
      /<html[^>]* data-dpl-id="([^"]+)/.exec(html)?.[1] ??
      buildInRows(html) ??
      buildInPageData(html);
    return typeof build === 'string' ? build : undefined;
  },
};
