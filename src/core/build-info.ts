/** The worker global under which the command and the Vite plugin leave a `BuildInfo`. */
export const BUILD_INFO = '__LARDER_BUILD';

export interface BuildInfo {
  /** URLs relative to the worker's own. `version` changes when any of their contents does. */
  precache?: {
    version: string;
    files: string[];
    /** The script that holds this, if it is not the worker's own. */
    listedIn?: string;
    /** A development server serves this list too, so it does not vouch for the files' contents. */
    mayChange?: boolean;
  };
  /** False under a development server, whose files must never be stored. */
  shell?: false;
  /** The kill switch: send what is queued, then erase everything and unregister. */
  remove?: boolean;
}

/** The page global that tells the drop-in script to stop registering the worker. */
export const REMOVED = '__LARDER_REMOVED';

/** The worker global in which each of the drop-in worker's scripts enters itself. */
export const SCRIPT_TABLE = '__LARDER_SCRIPTS';

/** In the worker's URL: the path of Larder's files, unless that is larder/ beside the worker. */
export const FOLDER_PARAMETER = 'larder-folder';

/**
 * The files that hold a script, to be tried in turn: a server may list only the names that an earlier
 * release asked it for. Chromium hands a waking worker all its scripts, in the order of their URLs. So
 * the large ones, which only some requests run, are named to come after worker.js.
 */
export function scriptFiles(name: string): string[] {
  if (name === 'data') return ['worker.lazy-resources.js', 'worker.lazy-outbox.js'];
  return [`worker${name.startsWith('dialect-') || name === 'pins' ? '.lazy' : ''}-${name}.js`];
}
