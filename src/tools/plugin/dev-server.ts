import type { ViteDevServer } from 'vite';
import { ENTRY, WORKER, fixedScripts } from '../drop-in-files.js';
import type { LarderOptions } from './options.js';
import { workerEntry, workerFiles } from './worker-bundle.js';

/** Serves Larder's scripts with the shell off, so that modules always come from Vite. */
export function serveSite(server: ViteDevServer, { remove = false }: LarderOptions): void {
  const { config, watcher, middlewares } = server;
  const fixed = fixedScripts(remove);
  let workers: Promise<Map<string, string>> | undefined;
  watcher.on('all', () => (workers = undefined));

  async function buildWorkers() {
    const entry = await workerEntry(config);
    watcher.add(entry.sources.filter((source) => !source.includes('/node_modules/')));
    return workerFiles(entry, remove ? { remove } : { shell: false });
  }

  async function script(path: string) {
    if (path !== ENTRY && !path.startsWith(WORKER)) return fixed.get(path);
    return (await (workers ??= buildWorkers())).get(path);
  }

  middlewares.use((request, response, next) => {
    const [pathname = ''] = (request.originalUrl ?? request.url ?? '').split('?');
    if (!pathname.startsWith(config.base)) return next();
    script(pathname.slice(config.base.length)).then((code) => {
      if (code === undefined) return next();
      const type = pathname.endsWith('.map') ? 'application/json' : 'text/javascript';
      const headers = { 'Content-Type': type, 'Cache-Control': 'no-cache' };
      response.writeHead(200, { ...config.server.headers, ...headers }).end(code);
    }, next);
  });
}
