// Runs a real client in a page, against a real server behind the site's proxy.
import { fileURLToPath } from 'node:url';
import { bundle } from '../../browser/chromium/apps/bundle.js';
import { appIn } from '../../support/outbox-fixtures.js';

const bundles = new Map();

/** `entry` is a file of this folder, which leaves its client on `window`. */
export async function startApp(start, entry, options) {
  if (!bundles.has(entry))
    bundles.set(entry, bundle(fileURLToPath(new URL(entry, import.meta.url))));
  const script = await bundles.get(entry);
  const page = { body: '<script src="/app.js"></script>' };
  const { site, tab } = await start({ ...options, page, files: { 'app.js': script } });
  return { site, tab, app: appIn(tab) };
}

/** Answers the site's requests with a function from `Request` to `Response`. */
export const fetchHandler = (answer) => async (request, response) => {
  const { method, headers, logged } = request;
  const body = method === 'GET' ? undefined : logged.body;
  const url = `http://${headers.host}${request.originalUrl ?? request.url}`;
  const reply = await answer(new Request(url, { method, headers, body }));
  response.writeHead(reply.status, Object.fromEntries(reply.headers));
  for await (const chunk of reply.body ?? []) response.write(chunk);
  response.end();
};

const encoded = (value) => Buffer.from(JSON.stringify(value)).toString('base64url');

/** One user's tokens, told apart by when they were issued. */
export const token = (iat) =>
  `Bearer ${encoded({ alg: 'none' })}.${encoded({ sub: 'ann', iat })}.x`;
