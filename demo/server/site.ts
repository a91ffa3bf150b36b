import { execFileSync } from 'node:child_process';
import { cpSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import type { RequestListener } from 'node:http';
import { extname, join, sep } from 'node:path';
import { buildSync } from 'esbuild';
import { refuse } from './reply.js';

const TYPES: Record<string, string> = {
  '.html': 'text/html; charset=utf-8',
  '.js': 'text/javascript; charset=utf-8',
  '.css': 'text/css; charset=utf-8',
  '.svg': 'image/svg+xml',
};

/** Builds an app as any bundler would, then installs Larder in it as a user would. Paths start at `source`. */
export function buildSite(
  source: string,
  folder: string,
  entryPoints: Record<string, string>,
  publicFolder = 'public',
): void {
  rmSync(folder, { recursive: true, force: true });
  cpSync(join(source, publicFolder), folder, { recursive: true });
  buildSync({
    absWorkingDir: source,
    entryPoints,
    outdir: join(folder, 'assets'),
    bundle: true,
    splitting: true,
    format: 'esm',
    target: 'es2022',
  });
  execFileSync(process.execPath, [join(source, '../dist/cli.js'), 'init', folder, '--precache']);
}

/** Serves the folder's files, and `index.html` for the app's own routes. */
export function serveSite(folder: string): RequestListener {
  const files = new Map(
    readdirSync(folder, { recursive: true, encoding: 'utf8' })
      .filter((name) => extname(name))
      .map((name) => [`/${name.replaceAll(sep, '/')}`, readFileSync(join(folder, name))]),
  );

  return (request, response) => {
    const [path = '/'] = (request.url ?? '/').split('?');
    const name = extname(path) ? path : '/index.html';
    const file = files.get(name);
    if (!file) return refuse(response, 404, 'There is no such file.');
    response.writeHead(200, {
      'Content-Type': TYPES[extname(name)] ?? 'application/octet-stream',
      'Content-Security-Policy': "default-src 'self'; object-src 'none'; base-uri 'none'",
    });
    response.end(file);
  };
}
