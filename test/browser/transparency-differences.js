/** The least that a worker can do with the requests that Larder answers, if it is to end them on an abort. */
export const forwardingWorker = `
  addEventListener('activate', (event) => event.waitUntil(clients.claim()));
  addEventListener('fetch', (event) => {
    const { url, method, headers, body, cache, referrer, referrerPolicy } = event.request;
    const abortable = { signal: new AbortController().signal, referrer, referrerPolicy };
    const answers = /GET|HEAD|OPTIONS/.test(method)
      ? method === 'GET' && !headers.has('range') && cache !== 'no-store'
      : method === 'DELETE' || body === null;
    if (answers && url.startsWith(location.origin))
      event.respondWith(fetch(event.request, method === 'GET' ? abortable : undefined));
  });
`;

const endsElsewhere = ({ redirect, crossOrigin, redirectAway }) =>
  redirect && (crossOrigin || redirectAway);

const fewerPreflights = ({ field, plain, seen }) => field === 'server preflights' && seen < plain;

const redirectedBodyStaysOpen = ({ item, field }) =>
  field === 'server heard abort' && item.delivery === 'aborted-late' && item.redirect;

/**
 * The differences that docs/reference/browsers.md lists. One is let pass only if the forwarding worker shows
 * it too, which is what makes it the browser's doing.
 */
export const forcedDifferences = {
  chromium: [
    redirectedBodyStaysOpen,
    ({ item, field }) => item.method === 'GET' && /^server \d sec-ch-ua/.test(field),
  ],
  firefox: [
    redirectedBodyStaysOpen,
    fewerPreflights,
    ({ item, field }) => item.api === 'xhr' && /^server \d priority$/.test(field),
    ({ item, field }) =>
      item.api === 'xhr' &&
      item.headers['If-None-Match'] &&
      /^server \d (pragma|cache-control)$/.test(field),
  ],
  webkit: [
    fewerPreflights,
    ({ item, field }) => endsElsewhere(item) && /^server [1-3] (?!method|url|body)/.test(field),
    ({ item, field, plain }) =>
      endsElsewhere(item) && item.api === 'xhr' && field.startsWith('page ') && !plain,
  ],
};
