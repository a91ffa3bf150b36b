/** The files that a site serves, as the command and the Vite plugin install them. */
import { readdirSync, readFileSync } from 'node:fs';
import { basename } from 'node:path';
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

const readBuilt = (path: string) => readFileSync(builtScript(basename(path)), 'utf8');

/** One of Larder's scripts and its source map, by path. `edit` may put lines before the script. */
function withMap(path: string, edit: (code: string) => string): [string, string][] {
  const built = readBuilt(path);
  const code = edit(built);
  const added = code.split('\n').length - built.split('\n').length;
  // In a source map, each line of the script ends with a semicolon.
  const map = readBuilt(`${path}.map`).replace('"mappings":"', `$&${';'.repeat(added)}`);
  return [
    [path, code],
    [`${path}.map`, map],
  ];
}

/** worker.js, which holds the build's own information, and its source map. */
export function workerScript(info: BuildInfo): [path: string, text: string][] {
  const precache = info.precache && { precache: { ...info.precache, listedIn: WORKER } };
  return withMap(WORKER, (code) => withBuildInfo(code, { ...info, ...precache }));
}

/** Every other file, by path. */
export function fixedScripts(removed: boolean): Map<string, string> {
  const paths = readdirSync(BUILT)
    .sort()
    .map((name) => `larder/${name}`)
    .filter((path) => /\.js(\.map)?$/.test(path) && !path.startsWith(WORKER));
  return new Map([
    ...paths.map((path) => [path, readBuilt(path)] as const),
    ...withMap(PAGE, (code) => (removed ? withGlobal(code, REMOVED, true) : code)),
  ]);
}
