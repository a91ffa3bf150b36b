import { readFileSync } from 'node:fs';
import type { ResolvedConfig } from 'vite';
import type { BuildInfo } from '../../core/build-info.js';
import { ENTRY, WORKER, withBuildInfo, workerScript } from '../drop-in-files.js';
import { entryScript } from '../entry-template.js';
import { findWorkerSource } from './worker-source.js';

export interface WorkerEntry {
  code: string;
  bundled: boolean;
  /** The user's configuration, if there is one. */
  file?: string;
  /** The files that it was made from. */
  sources: string[];
}

/** In development, Workbox would print several lines for each request that Larder routes. */
const QUIET = 'self.__WB_DISABLE_DEV_LOGS = true;\n';

/** A classic script, since the page registers it as one and module workers are not everywhere. */
async function bundle(entry: string, config: ResolvedConfig): Promise<WorkerEntry> {
  // Vite is an optional peer, so this entry must load without it.
  const { build } = await import('vite');
  const { root, base, mode, envDir, envPrefix, isProduction } = config;
  const result = await build({
    ...{ root, base, mode, envDir, envPrefix },
    configFile: false,
    publicDir: false,
    logLevel: config.logLevel === 'silent' ? 'silent' : 'warn',
    resolve: config.resolve,
    define: {
      'process.env.NODE_ENV': JSON.stringify(isProduction ? 'production' : 'development'),
      ...config.define,
    },
    build: {
      write: false,
      target: config.build.target,
      // A server's build is not minified, and SvelteKit's writes the worker last.
      minify: config.command === 'build' && (config.build.minify || !!config.build.ssr),
      lib: { entry, formats: ['iife'], name: 'larderWorker', fileName: () => ENTRY },
    },
  });
  const chunk = [result].flat().flatMap((each) => ('output' in each ? each.output[0] : []))[0];
  if (!chunk) throw new Error(`Vite made no script of ${entry}.`);
  const sources = chunk.moduleIds.filter((id) => !id.startsWith('\0'));
  return {
    code: isProduction ? chunk.code : QUIET + chunk.code,
    bundled: true,
    file: entry,
    sources,
  };
}

export async function workerEntry(config: ResolvedConfig): Promise<WorkerEntry> {
  const source = findWorkerSource(config);
  if (!source) return { code: entryScript(), bundled: false, sources: [] };
  const { file, isPublic } = source;
  if (!isPublic) return bundle(file, config);
  return { code: readFileSync(file, 'utf8'), bundled: false, file, sources: [file] };
}

/** The worker's scripts by path, each of Larder's own led by `info`. */
export function workerFiles({ code, bundled }: WorkerEntry, info: BuildInfo): Map<string, string> {
  const imported = !bundled || code.includes(WORKER) ? workerScript(info) : [];
  return new Map([[ENTRY, bundled ? withBuildInfo(code, info) : code], ...imported]);
}
