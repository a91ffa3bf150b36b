// An app as a bundler builds it, on a slow network: a page, hashed files in two waves, and chained reads.
import { execFileSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { listen, shut } from '../support/site/listen.js';
import { forwardingAll, workboxAtItsFastest, workboxPrecaching } from './contenders.js';

const WAVE = 15;

const hashOf = (text) => createHash('sha256').update(text).digest('hex').slice(0, 12);
const chunks = Array.from({ length: WAVE * 2 }, (_, i) => `assets/part-${hashOf(`${i}`)}.js`);
const [firstWave, secondWave] = [chunks.slice(0, WAVE), chunks.slice(WAVE)];

const page = (tag) => `<!doctype html><title>App</title><link rel="icon" href="data:,">${tag}
  ${firstWave.map((path) => `<script type="module" src="/${path}"></script>`).join('')}
  <script type="module">
    await Promise.all(${JSON.stringify(secondWave)}.map((path) => import('/' + path)));
    for (const name of ['me', 'projects', 'tasks']) await (await fetch('/api/' + name)).json();
    window.startedIn = performance.now();
  </script>`;

function withWorker(folder, script) {
  const tag = `<script>navigator.serviceWorker.register('/sw.js')</script>`;
  writeFileSync(join(folder, 'index.html'), page(tag));
  writeFileSync(join(folder, 'sw.js'), script);
}

function withLarder(folder, ...flags) {
  writeFileSync(join(folder, 'index.html'), page('<script src="/larder/page.js"></script>'));
  execFileSync(process.execPath, ['dist/cli.js', 'init', folder, ...flags]);
}

const setUps = {
  none: (folder) => writeFileSync(join(folder, 'index.html'), page('')),
  workbox: (folder) => withWorker(folder, workboxPrecaching(['index.html', ...chunks])),
  fastest: (folder) => withWorker(folder, workboxAtItsFastest(['index.html', ...chunks])),
  forwarding: (folder) => withWorker(folder, forwardingAll),
  larder: (folder) => withLarder(folder),
  precaching: (folder) => withLarder(folder, '--precache'),
  instant(folder) {
    writeFileSync(
      join(folder, 'larder-sw.js'),
      "importScripts('larder/worker.js');\nlarder.start({ instant: true });\n",
    );
    withLarder(folder, '--precache');
  },
};

function replyTo(folder, path) {
  if (path.startsWith('/api/'))
    return ['application/json', JSON.stringify({ text: 'x'.repeat(1000) })];
  if (path.endsWith('.js')) return ['text/javascript', readFileSync(join(folder, path))];
  return ['text/html', readFileSync(join(folder, 'index.html'))];
}

/** While `site.hangs`, no request is answered. */
export async function serveApp(name) {
  const folder = mkdtempSync(join(tmpdir(), 'larder-bench-'));
  mkdirSync(join(folder, 'assets'));
  for (const path of chunks)
    writeFileSync(join(folder, path), `export default '${hashOf(path).repeat(800)}';`);
  setUps[name](folder);

  const server = createServer((request, response) => {
    if (site.hangs) return;
    const path = request.url.split('?')[0];
    const [type, body] = replyTo(folder, path);
    const etag = `"${hashOf(body)}"`;
    const isSame = request.headers['if-none-match'] === etag;
    const rules = path.startsWith('/assets/') ? 'max-age=31536000, immutable' : 'no-cache';
    response.statusCode = isSame ? 304 : 200;
    response
      .setHeader('content-type', type)
      .setHeader('cache-control', rules)
      .setHeader('etag', etag);
    setTimeout(() => response.end(isSame ? undefined : body), site.latency);
  });
  const site = {
    url: `http://127.0.0.1:${await listen(server)}/`,
    hangs: false,
    latency: 80,
    dropConnections: () => server.closeAllConnections(),
    close: () => shut(server).then(() => rmSync(folder, { recursive: true })),
  };
  return site;
}
