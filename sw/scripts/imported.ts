/** The drop-in worker's other scripts, which build.config.js writes. */
import { FOLDER_PARAMETER, SCRIPT_TABLE, scriptFiles } from '../../src/core/build-info.js';
import type { CompiledDialect } from '../../src/backends/dialects/plan.js';
import { missingScript, type Scripts } from './scripts.js';

/** By build and name. A script only enters itself there, so a site may import any of them by itself. */
type ScriptTable = Record<string, ((load: (name: string) => unknown) => unknown) | undefined>;

/** An imported script is not told its own URL. If it is not in the usual place, the page says where. */
function folder(): URL {
  const told = new URL(location.href).searchParams.get(FOLDER_PARAMETER) ?? 'larder/';
  const { pathname } = new URL(told, location.href);
  return new URL(location.origin + pathname);
}

function tryImport(url: URL): boolean {
  try {
    importScripts(url);
    return true;
  } catch {
    // The caller names the file, and what to do.
    return false;
  }
}

/** `build` tells this version's scripts from any other's, so that two never mix. */
export function importedScripts(build: string): Scripts {
  const loaded = new Map<string, unknown>();
  const entryOf = (name: string) =>
    (Reflect.get(self, SCRIPT_TABLE) as ScriptTable)[`${build} ${name}`];

  // The version keeps a cache on the way from answering with an earlier one's.
  const urlsOf = (name: string) =>
    scriptFiles(name).map((file) => new URL(`${file}?v=${build}`, folder()));

  function run(name: string): unknown {
    const urls = urlsOf(name);
    const imported = urls.filter((url) => !entryOf(name) && tryImport(url));
    const script = entryOf(name);
    if (script) return script(load);
    const [url = urls[0]!] = imported;
    const why = imported.length ? 'is of another version than worker.js' : 'could not be loaded';
    throw missingScript(
      `${url.pathname} ${why}. Run "npx larder-sw init" on your public folder, and deploy all of larder/. If that folder is elsewhere, import this file after worker.js.`,
    );
  }

  function load<Exports>(name: string): Exports {
    if (!loaded.has(name)) loaded.set(name, run(name));
    return loaded.get(name) as Exports;
  }

  return {
    rules: () => load('rules'),
    data: () => load('data'),
    precache: () => load('precache'),
    whoami: () => load('whoami'),
    pins: () => load('pins'),
    mayLack: (name) => void (entryOf(name) ?? urlsOf(name).some(tryImport)),
    frameworks: () => load('frameworks'),
    described: () => load('dialects'),
    dialect: (name) => load<{ dialect: CompiledDialect }>(`dialect-${name}`).dialect,
    protocol: load,
  };
}
