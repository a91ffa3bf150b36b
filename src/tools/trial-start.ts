/** Starts a site's worker outside a browser, with no network or storage, to hear what it would say. */
import { readFileSync } from 'node:fs';
import { basename } from 'node:path';
import { createContext, Script } from 'node:vm';
import { builtScript, ENTRY } from './drop-in-files.js';
import { bareMessage } from '../core/hints.js';

const ORIGIN = 'https://site.invalid';
const RUN_MS = 5000;
const WEB_GLOBALS = [
  ...['URL', 'URLSearchParams', 'Request', 'Response', 'Headers', 'AbortController', 'AbortSignal'],
  ...[
    'TextEncoder',
    'TextDecoder',
    'Blob',
    'crypto',
    'performance',
    'structuredClone',
    'atob',
    'btoa',
  ],
];

const ignore = () => undefined;

function compiled(code: string): Script | string {
  try {
    return new Script(code, { filename: ENTRY });
  } catch (error) {
    const { message, stack = '' } = error as Error;
    return `${stack.split('\n', 1)[0]} has a syntax error: ${message}.`;
  }
}

export interface Trial {
  /** What would stop Larder in a browser. */
  fault?: string;
  /** Why the script could not be judged: it needs more of a browser. */
  obstacle?: string;
  /** What it gave to `larder.start`, unless it is bundled. */
  config?: unknown;
}

export function tryStart(code: string): Trial {
  const script = compiled(code);
  if (typeof script === 'string') return { fault: script };
  const errors: unknown[] = [];
  let isListening = false;
  let config: unknown;
  const scope = createContext({
    ...Object.fromEntries(WEB_GLOBALS.map((name) => [name, Reflect.get(globalThis, name)])),
    location: new URL(ENTRY, ORIGIN),
    registration: { scope: `${ORIGIN}/` },
    navigator: {},
    BroadcastChannel: class {
      postMessage = ignore;
    },
    console: {
      log: ignore,
      info: ignore,
      debug: ignore,
      warn: ignore,
      error: (line: unknown) => errors.push(line),
    },
    addEventListener: (type: string) => void (isListening ||= type === 'fetch'),
    importScripts(...urls: unknown[]) {
      for (const { pathname } of urls.map((url) => new URL(String(url), ORIGIN))) {
        if (!pathname.includes('/larder/')) throw new Error(`${pathname} is the site's own.`);
        new Script(readFileSync(builtScript(basename(pathname)), 'utf8')).runInContext(scope);
        const larder = scope.larder as { start(given?: unknown): void };
        const { start } = larder;
        larder.start = (given) => {
          config = given ?? {};
          start(given);
        };
      }
    },
  });
  new Script('self = globalThis').runInContext(scope);
  try {
    script.runInContext(scope, { timeout: RUN_MS });
  } catch (error) {
    const message = (error as Error | undefined)?.message;
    return message?.startsWith('[larder] ')
      ? { fault: bareMessage(message) }
      : { obstacle: `${error as Error}` };
  }
  // A function of the user's may have thrown for want of a browser.
  const said = errors.map(String).find((line) => /^\[larder\] (?!A function)/.test(line));
  if (said) return { fault: bareMessage(said) };
  return isListening
    ? { config }
    : { fault: `${ENTRY} never calls start(), so Larder does nothing.` };
}
