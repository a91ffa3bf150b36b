import { isFormType, isJsonType, typeOf } from '../../../src/core/http/messages.js';
import { isRow, parseJson } from '../../../src/core/json.js';
import type { Router } from './router.js';

const SUFFIX = /(\/|(?<=\.html))__data\.json$/;
/** A digit for each layout and for the page: 1 if its data is wanted. */
const WANTED = 'x-sveltekit-invalidated';
const SLASH = 'x-sveltekit-trailing-slash';

export const sveltekit: Router = {
  payloadOf(_request, url) {
    if (!SUFFIX.test(url.pathname)) return undefined;
    const page = new URL(url);
    page.pathname = url.pathname.replace(SUFFIX, url.searchParams.has(SLASH) ? '/' : '');
    for (const name of [WANTED, SLASH]) page.searchParams.delete(name);
    return { page, variant: url.searchParams.get(WANTED) ?? '', isPrefetch: false };
  },
  payloadType: /^(application\/json|text\/sveltekit-data)/,
  covers: (stored, wanted) =>
    stored.length === wanted.length &&
    [...wanted].every((digit, node) => digit === '0' || stored[node] === '1'),
  // A form with files may go by XHR, whose progress events would end if the worker answered.
  isAction: (request) => request.headers.has('x-sveltekit-action') && isFormType(typeOf(request)),
  redirectIn(headers, body) {
    const reply = isJsonType(typeOf({ headers })) && parseJson(body);
    return isRow(reply) && reply.type === 'redirect' ? String(reply.location) : undefined;
  },
  deployOf: (html) => /<script[^>]*>[\s{]*__sveltekit_(\w+) = /.exec(html)?.[1],
};
