// A server that does as little as it can, so that its own time does not flatter any ratio.
import { randomBytes } from 'node:crypto';
import { readdirSync, readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { listen, shut } from '../support/site/listen.js';
import { built } from '../support/site/site.js';

export const row = (id) => ({
  id,
  title: `Task ${((id * 7919) % 100_003).toString(36)} of the list`,
  done: id % 3 === 0,
  priority: id % 5,
  projectId: id % 50,
});

const bodies = new Map();
const remembered = (key, make) => bodies.get(key) ?? bodies.set(key, Buffer.from(make())).get(key);

export const rowsBody = (count) =>
  remembered(`rows ${count}`, () =>
    JSON.stringify(Array.from({ length: count }, (_, i) => row(i + 1))),
  );

const sizedBody = (size) => remembered(size, () => JSON.stringify({ text: 'x'.repeat(size - 11) }));

const PAGE_ROWS = 1000;
const PHOTO = randomBytes(200_000);

/** A page of `/api/sites`. Each rise of `site.edition` changes one row in a hundred. */
function sitesPage({ rows, edition, hasPhotos }, query) {
  const stampOf = (id) => (edition && id % 100 === 0 ? rows * edition + id : id);
  const [since, size] = [Number(query.get('stamp_gte')), Number(query.get('_limit') ?? PAGE_ROWS)];
  const from = ((query.get('_page') ?? 1) - 1) * size;
  const all = Array.from({ length: rows }, (_, i) => i + 1);
  const ids = all.filter((id) => stampOf(id) >= since);
  const rowOf = (id) => ({
    ...row(id),
    stamp: stampOf(id),
    ...(hasPhotos && { photo: `/photos/${id}.jpg` }),
  });
  return {
    total: ids.length,
    body: Buffer.from(JSON.stringify(ids.slice(from, from + size).map(rowOf))),
  };
}

/** `site.rows` is the length of `/api/rows`; `site.down` refuses the whole API; `site.graphql` gives the reply to a URL. */
export async function startServer({ worker, tag, dropIn = built }) {
  const site = { rows: 10_000, down: false, created: 0, changing: false, edition: 0, sent: 0 };
  const pages = new Map();
  const files = {
    '/': `<!doctype html><title>Benchmark</title>${tag ?? ''}`,
    '/sw.js': worker,
  };
  for (const name of readdirSync(dropIn))
    files[`/larder/${name}`] = readFileSync(`${dropIn}/${name}`);
  let version = 0;

  const server = createServer((request, response) => {
    const path = request.url.split('?')[0];
    const send = (status, type, body) =>
      response
        .writeHead(status, { 'content-type': type, 'content-length': Buffer.byteLength(body) })
        .end(body);
    if (files[path]) return send(200, path === '/' ? 'text/html' : 'text/javascript', files[path]);
    if (site.down) return request.socket.destroy();
    if (path === '/graphql') return send(200, 'application/json', site.graphql(request.url));
    if (request.method === 'POST') {
      const chunks = [];
      request.on('data', (chunk) => chunks.push(chunk));
      return request.on('end', () =>
        send(
          201,
          'application/json',
          JSON.stringify({ ...JSON.parse(Buffer.concat(chunks)), id: ++site.created }),
        ),
      );
    }
    if (path.startsWith('/photos/')) return send(200, 'image/jpeg', PHOTO);
    if (path === '/api/sites') {
      const key = `${site.edition} ${request.url}`;
      if (!pages.has(key))
        pages.set(key, sitesPage(site, new URL(request.url, site.url).searchParams));
      const { total, body } = pages.get(key);
      site.sent += body.length;
      response.setHeader('x-total-count', total);
      return send(200, 'application/json', body);
    }
    if (path === '/api/rows') {
      const body = rowsBody(site.rows);
      // Changes one letter of the first row, so that each reply must be stored anew.
      if (site.changing) body[18] = 65 + (version++ % 26);
      return send(200, 'application/json', body);
    }
    const size = /^\/api\/\w+\/(\d+)/.exec(path)?.[1];
    return size
      ? send(200, 'application/json', sizedBody(Number(size)))
      : send(404, 'text/plain', '');
  });
  const port = await listen(server);
  return Object.assign(site, { url: `http://127.0.0.1:${port}/`, close: () => shut(server) });
}
