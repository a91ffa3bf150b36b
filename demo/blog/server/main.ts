import { once } from 'node:events';
import { readdirSync, readFileSync } from 'node:fs';
import {
  createServer,
  type IncomingMessage,
  type RequestListener,
  type ServerResponse,
} from 'node:http';
import type { AddressInfo } from 'node:net';
import { extname, join } from 'node:path';
import { text } from 'node:stream/consumers';
import { buildSync } from 'esbuild';
import { answer, Refusal, type Call } from './api.js';
import { seeded, type Database } from './database.js';

const TYPES: Record<string, string> = {
  '.js': 'text/javascript',
  '.css': 'text/css',
  '.html': 'text/html',
};

interface Options {
  /** The blog's folder. */
  source: string;
  port: number;
  withLarder?: boolean;
  /** The network between the blog and its visitors. */
  through?: (serve: RequestListener) => RequestListener;
}

export interface Blog {
  url: string;
  database: Database;
  stop(): Promise<unknown>;
}

/** The site's files, by path. */
function siteFiles({ source, withLarder = true }: Options): Map<string, string> {
  const larder = join(source, '../../dist/larder');
  const read = (folder: string, name: string) => readFileSync(join(folder, name), 'utf8');
  const entryPoints = ['app/main.ts', 'app/main.css'].map((name) => join(source, name));
  const { outputFiles } = buildSync({ entryPoints, bundle: true, write: false, outdir: 'site' });
  const page = read(source, 'public/index.html');
  return new Map([
    ['/index.html', withLarder ? page : page.replace(/<script src="\/larder.*/g, '')],
    ['/larder-sw.js', read(source, 'public/larder-sw.js')],
    ...outputFiles.map(({ path, text }) => [`/main${extname(path)}`, text] as const),
    ...readdirSync(larder)
      .filter((name) => name.endsWith('.js'))
      .map((name) => [`/larder/${name}`, read(larder, name)] as const),
  ]);
}

async function serveApi(
  database: Database,
  request: IncomingMessage,
  response: ServerResponse,
  url: URL,
): Promise<void> {
  const send = (status: number, json: unknown) =>
    void response
      .writeHead(status, { 'Content-Type': 'application/json' })
      .end(JSON.stringify(json));
  try {
    const body = JSON.parse((await text(request)) || '{}') as Call['body'];
    const token = request.headers.authorization?.replace('Bearer ', '');
    const json = answer(database, { method: request.method!, url, token, body });
    send(json === undefined ? 204 : 200, json);
  } catch (error) {
    send(error instanceof Refusal ? error.status : 400, { error: (error as Error).message });
  }
}

export async function startBlog(options: Options): Promise<Blog> {
  const files = siteFiles(options);
  const database = seeded();
  const serve: RequestListener = (request, response) => {
    const url = new URL(`http://localhost${request.url}`);
    const path = url.pathname === '/' ? '/index.html' : url.pathname;
    // So that it is Larder that answers offline, not the browser's own cache.
    response.setHeader('Cache-Control', 'no-cache').setHeader('Connection', 'close');
    if (path.startsWith('/api/')) void serveApi(database, request, response, url);
    else if (files.has(path))
      response
        .writeHead(200, { 'Content-Type': `${TYPES[extname(path)]}; charset=utf-8` })
        .end(files.get(path));
    else response.writeHead(404).end();
  };
  const server = createServer(options.through?.(serve) ?? serve);
  await once(server.listen(options.port, '127.0.0.1'), 'listening');
  const { port } = server.address() as AddressInfo;
  return {
    url: `http://127.0.0.1:${port}/`,
    database,
    stop() {
      const closed = new Promise((resolve) => server.close(resolve));
      server.closeAllConnections();
      return closed;
    },
  };
}
