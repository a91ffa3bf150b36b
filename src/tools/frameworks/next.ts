/** What `next build` has made, by the paths at which `next start` serves it. */
import { existsSync, readFileSync } from 'node:fs';
import { join, posix } from 'node:path';
import { larderError } from '../../core/errors.js';
import { ENTRY, PAGE } from '../drop-in-files.js';
import { filesIn, filesOf, type SiteFile } from '../precache/files.js';
import { configText } from './project.js';

interface Paths {
  basePath?: string;
  trailingSlash?: boolean;
}

interface Prerendered {
  routes: Record<string, { dataRoute?: string | null; initialStatus?: number }>;
}

/** For errors, and never at a URL of their own. */
const isErrorPage = (route: string) => /^\/(_.*|404|500)$/.test(route);

function prerenderedRoutes(manifest: <T>(name: string) => T): string[] {
  // A route handler has no data route, and a redirect has a status.
  const generated = Object.entries(manifest<Prerendered>('prerender-manifest.json').routes)
    .filter(([, { dataRoute, initialStatus = 200 }]) => dataRoute && initialStatus === 200)
    .map(([route]) => route);
  // The Pages Router's pages that have no data.
  const plain = Object.entries(manifest<Record<string, string>>('server/pages-manifest.json'))
    .filter(([route, file]) => file.endsWith('.html') && !route.includes('['))
    .map(([route]) => route);
  return [...generated, ...plain].filter((route) => !isErrorPage(route));
}

function builtPaths(project: string): Paths {
  const file = join(project, '.next/required-server-files.json');
  if (!existsSync(file)) return {};
  return (JSON.parse(readFileSync(file, 'utf8')) as { config: Paths }).config;
}

/** A base path that the configuration works out is known only from a build. */
function configuredPaths(project: string, config: string): Paths {
  if (!/\bbasePath\b/.test(config)) return builtPaths(project);
  const written = /\bbasePath['"]?\s*:\s*['"`]([\w./~-]*)['"`]\s*[,}]/.exec(config)?.[1];
  return {
    basePath: written ?? builtPaths(project).basePath ?? '/your-base-path',
    trailingSlash: /\btrailingSlash['"]?\s*:\s*true/.test(config),
  };
}

/** The tag, and what else it needs, as lines to print. React warns of a script without `async`. */
export function nextTag(project: string): string[] {
  const config = configText(project, 'next');
  const { basePath = '', trailingSlash } = configuredPaths(project, config);
  const source = `src="${basePath}/${PAGE}"`;
  if (!basePath || trailingSlash) return [`  <script async ${source}></script>`];
  const tag = `  <script async ${source} data-scope="${basePath}"></script>`;
  if (/service-worker-allowed/i.test(config)) return [tag];
  return [
    tag,
    '',
    `The home page, ${basePath}, is outside the worker's folder, ${basePath}/. So next.config needs:`,
    '',
    '  headers: async () => [',
    `    { source: '/${ENTRY}', headers: [{ key: 'Service-Worker-Allowed', value: '${basePath}' }] },`,
    '  ],',
  ];
}

/** From the worker's folder. Next leads `/shop/` to `/shop`, which is beside that folder. */
function pathOf(route: string, { basePath, trailingSlash }: Paths): string {
  if (route !== '/') return route.slice(1) + (trailingSlash ? '/' : '');
  return basePath && !trailingSlash ? `../${posix.basename(basePath)}` : '';
}

export function nextBuild(project: string): SiteFile[] {
  const build = join(project, '.next');
  if (!existsSync(join(build, 'BUILD_ID'))) {
    throw larderError(
      'bad-argument',
      `${build} holds no build. Run "next build" before precaching, or add --no-precache.`,
    );
  }
  const read = (name: string) => readFileSync(join(build, name), 'utf8');
  const manifest = <T>(name: string) => JSON.parse(read(name)) as T;
  const paths = builtPaths(project);

  const pages = prerenderedRoutes(manifest).map((route): [string, string] => {
    const file = ['app', 'pages']
      .map((router) => `server/${router}${route === '/' ? '/index' : route}.html`)
      .find((name) => existsSync(join(build, name)));
    return [pathOf(route, paths), read(file ?? 'BUILD_ID')];
  });
  return [...filesIn(join(build, 'static'), '_next/static/'), ...filesOf(pages)];
}
