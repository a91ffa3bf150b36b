/** The files that a site serves, as the command and the Vite plugin install them. */
import { readdirSync, readFileSync } from 'node:fs';
import { BUILD_INFO, REMOVED, type BuildInfo } from '../core/build-info.js';
import { WORKER } from '../core/learning/source.js';

/** Paths from the site's root. */
export const ENTRY = 'larder-sw.js';
export { WORKER };
export const PAGE = 'larder/page.js';

/** Both tools are bundled into dist/, beside this folder. */
const BUILT = new URL('larder/', import.meta.url);

export const builtScript = (name: string): URL => new URL(name, BUILT);

/** A directive counts only at the very start of a script, so the new line repeats it. */
function withGlobal(code: string, name: string, value: unknown): string {
  const directive = /^["']use strict["'];/.exec(code)?.[0] ?? '';
  return `${directive}self.${name} = ${JSON.stringify(value)};\n${code}`;
}

export function withBuildInfo(code: string, info: BuildInfo): string {
  return Object.keys(info).length ? withGlobal(code, BUILD_INFO, info) : code;
}

export function workerScript(info: BuildInfo): string {
  const code = readFileSync(new URL('worker.js', BUILT), 'utf8');
  const precache = info.precache && { precache: { ...info.precache, listedIn: WORKER } };
  return withBuildInfo(code, { ...info, ...precache });
}

/** The scripts that worker.js imports when the configuration needs them. */
export const isWorkerPart = (path: string): boolean =>
  /^larder\/worker(\.lazy)?-[\w-]+\.js$/.test(path);

/** Every script but worker.js, which holds the build's own information; by path. */
export function fixedScripts(removed: boolean): Map<string, string> {
  const scripts = new Map<string, string>();
  for (const name of readdirSync(BUILT).sort()) {
    const path = `larder/${name}`;
    if (!name.endsWith('.js') || path === WORKER) continue;
    const code = readFileSync(new URL(name, BUILT), 'utf8');
    scripts.set(path, removed && path === PAGE ? withGlobal(code, REMOVED, true) : code);
  }
  return scripts;
}
