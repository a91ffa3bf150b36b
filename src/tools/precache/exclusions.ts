import { ENTRY, PAGE } from '../drop-in-files.js';
import { isPrivate, type SiteFile } from './files.js';

const MAX_MEGABYTES = 10;

/** Hosts read these and do not serve them. */
const HOST_FILES = new Set([
  '_headers',
  '_redirects',
  '_routes.json',
  '_worker.js',
  'cname',
  'firebase.json',
  'netlify.toml',
  'nginx.conf',
  'staticfile',
  'staticwebapp.config.json',
  'vercel.json',
]);

/** The browser keeps a worker's scripts by itself. */
const WORKER_SCRIPTS = new Set([ENTRY, 'mockServiceWorker.js']);

/** Why a file is not worth storing, in words that head a list of such files. */
export function reasonToLeaveOut(
  { path, size, read }: SiteFile,
  site: Map<string, SiteFile>,
): string | undefined {
  const uncompressed = path.replace(/\.(gz|br|zst)$/i, '');
  if (path.split('/').some(isPrivate)) return 'dot files and node_modules';
  if (!read) return 'not files, or links that lead nowhere new';
  if (WORKER_SCRIPTS.has(path)) return 'worker scripts';
  if (path.startsWith('larder/') && path !== PAGE) return "Larder's own, stored when they are used";
  if (/\.([cm]?[jt]sx?|css|wasm)\.map$/i.test(uncompressed)) return 'source maps';
  if (uncompressed !== path && site.has(uncompressed)) return 'compressed copies';
  if (HOST_FILES.has(path.toLowerCase()) || /(^|\/)web\.config$/i.test(path)) {
    return "the host's configuration";
  }
  // Asking for logout.php would run it.
  if (/\.(php|aspx?|jsp|cgi)$/i.test(path)) return 'programs that the server runs';
  if (size > MAX_MEGABYTES * 1e6) return `larger than ${MAX_MEGABYTES} MB`;
  return undefined;
}
