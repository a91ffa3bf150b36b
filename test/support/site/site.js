import { cpSync, existsSync, mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { defaultData, html, workerScript } from './app-files.js';
import { startAppServer } from './app-server.js';
import { createFaults } from './faults.js';
import { matcher } from './matcher.js';
import { startProxy } from './proxy.js';

/** The drop-in files under test. */
export const built =
  process.env.LARDER_DROP_IN ?? fileURLToPath(new URL('../../../dist/larder', import.meta.url));

const isNoMap = (path) => !path.endsWith('.map');

/** Starts a new origin with an app, Larder and json-server. docs/contributing/testing.md lists the options. */
export async function startSite({
  base = '/',
  config,
  page,
  files = {},
  data = defaultData(),
  handlers = {},
  dropIn = built,
  cors = false,
  keepAlive = false,
  startFront = startProxy,
} = {}) {
  if (dropIn && !existsSync(join(dropIn, 'worker.js'))) {
    throw new Error(`There is no worker.js in ${dropIn}. Run "npm run build" first.`);
  }
  const dir = mkdtempSync(join(tmpdir(), 'larder-site-'));
  function write(path, content) {
    mkdirSync(dirname(join(dir, path)), { recursive: true });
    writeFileSync(join(dir, path), content);
  }

  if (dropIn) cpSync(dropIn, join(dir, 'larder'), { recursive: true, filter: isNoMap });
  if (dropIn) write('larder-sw.js', workerScript(config));
  write('index.html', html({ base, ...(!dropIn && { tag: false }), ...page }));
  for (const [path, content] of Object.entries(files)) write(path, content);

  const log = [];
  const { faultFor, ...faults } = createFaults();
  const app = await startAppServer({ dir, base, data: structuredClone(data), log, cors });
  for (const [match, handler] of Object.entries(handlers)) app.handle(match, handler);
  const proxy = await startFront({ upstreamPort: app.port, log, faultFor, keepAlive, cors, dir });
  const origin = `http://127.0.0.1:${proxy.port}`;

  return {
    ...faults,
    origin,
    dir,
    log,
    write,
    handle: app.handle,
    url: (path = '') => new URL(path, origin + base).href,
    remove: (path) => rmSync(join(dir, path), { recursive: true }),
    configure: (config) => write('larder-sw.js', workerScript(config)),
    requests: (match) => log.filter(matcher(match)),
    /** json-server's live data: read it, or change it in place. */
    get data() {
      return app.data();
    },
    async close() {
      await proxy.close();
      await app.close();
      rmSync(dir, { recursive: true, force: true });
    },
  };
}
