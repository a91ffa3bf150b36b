/** The parts that only some sites need. In the drop-in worker each is a script of its own. */
import { valueOf } from '../../src/core/clock.js';
import type * as dialects from '../../src/core/dialects/described/index.js';
import type { DialectName } from '../../src/core/dialects/dialect.js';
import type { EngineName } from '../../src/core/dialects/engine-name.js';
import type { CompiledDialect } from '../../src/core/dialects/plan.js';
import { larderError, type LarderError } from '../../src/core/errors.js';
import { storageName, type Broadcast } from '../../src/core/protocol.js';
import type { ProtocolName } from '../../src/core/protocols/options.js';
import type * as outbox from '../outbox/outbox.js';
import type { CallByCall } from '../repositories/call-by-call.js';
import type * as decorators from '../repositories/decorators/index.js';
import type * as resources from '../resources/records/records.js';
import type * as frameworks from '../shell/frameworks/framework.js';
import type * as precache from '../shell/precache.js';
import type * as earlierNames from '../users/earlier-names.js';
import type * as whoami from '../users/whoami.js';
import type { Configurer } from './parts.js';
import type * as rules from './rules-script.js';
import type * as workbox from './workbox/repository-strategy.js';

declare const self: ServiceWorkerGlobalScope;

/** Each loads its script if need be, and throws if that is missing. */
export interface Scripts {
  rules(): typeof rules & Configurer;
  whoami(): typeof whoami;
  earlierNames(): typeof earlierNames;
  precache(): typeof precache;
  frameworks(): typeof frameworks;
  workbox(): typeof workbox;
  outbox(): Pick<typeof outbox, 'createOutbox'>;
  resources(): Pick<typeof resources, 'createRecords'>;
  dialects(): typeof dialects;
  dialect(name: DialectName | EngineName): { dialect: CompiledDialect };
  protocol(name: ProtocolName): { reads: CallByCall };
}

export interface ImportedScripts extends Scripts {
  decorators(): typeof decorators;
}

/** The scripts whose files go by the same names. */
const NAMES = [
  'decorators',
  'dialects',
  'frameworks',
  'outbox',
  'precache',
  'resources',
  'rules',
  'whoami',
  'workbox',
] as const;

type Named = Pick<ImportedScripts, (typeof NAMES)[number]>;

export const isMissingScript = (error: unknown): error is LarderError & { script: string } =>
  error instanceof Error && 'script' in error;

/**
 * Chromium hands a waking worker all its scripts, in the order of their URLs. So the large ones, which
 * only some requests run, are named to come after worker.js.
 */
const fileOf = (name: string): string =>
  `worker${/outbox|resources|dialect-/.test(name) ? '.lazy' : ''}-${name}.js`;

/** The URL of the script that this code is in. A worker's `location` is that of the one that imported it. */
function ownUrl(): URL {
  const found = /(https?:\/\/\S+?):\d+:\d+/.exec(new Error().stack ?? '')?.[1];
  return new URL(found && found !== location.href ? found : 'larder/worker.js', location.href);
}

/** A script leaves its exports under a symbol that names the build, so that two versions never mix. */
export function importedScripts(build: string): ImportedScripts {
  function load<Exports>(name: string): Exports {
    const exported = () =>
      Reflect.get(self, Symbol.for(`larder ${build} ${name}`)) as Exports | undefined;
    if (exported()) return exported()!;
    const own = ownUrl();
    const url = new URL(fileOf(name) + own.search, own);
    let why = 'is of another version than worker.js';
    try {
      importScripts(url);
    } catch {
      why = 'could not be loaded';
    }
    if (exported()) return exported()!;
    const message = `${url.pathname} ${why}. Run "npx larder-sw init" on your public folder, and deploy all of larder/.`;
    const error = Object.assign(larderError('bad-config', message), { script: name });
    // The install fails, and a page would learn no more than that.
    const log: Broadcast[] = [{ type: 'log', detail: error.message }];
    new BroadcastChannel(storageName(self.registration.scope)).postMessage(log);
    throw error;
  }
  return {
    ...(Object.fromEntries(NAMES.map((name) => [name, () => load(name)])) as Named),
    earlierNames: () => load('earlier-names'),
    dialect: (name) => load(`dialect-${name}`),
    protocol: load,
  };
}

/**
 * Once installed, a worker can import only the scripts that it has imported before. The site's own
 * code may first use a name in some later event, so get each name that it mentions. If that code
 * cannot be read, or goes on in other scripts, get them all.
 */
export async function importForLaterUse(larder: object): Promise<void> {
  const code = await valueOf(fetch(location.href).then((response) => response.text()));
  const imports = code?.match(/importScripts\([^)]*\)/g) ?? [];
  const isAllHere = imports.length === 1 && !imports[0].includes(',');
  for (const name of Object.keys(larder)) {
    try {
      if (!isAllHere || code!.includes(name)) Reflect.get(larder, name);
    } catch {
      // The pages have been told what to do, and the name may never be used.
    }
  }
}
