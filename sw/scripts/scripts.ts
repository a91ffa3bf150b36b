/** The code that only some sites need. The drop-in worker imports it, and a bundled one holds it. */
import { baseNameOf } from '../../src/backends/base-name.js';
import type { DialectName } from '../../src/backends/dialects/dialect.js';
import type { CompiledDialect } from '../../src/backends/dialects/plan.js';
import type { EngineName } from '../../src/backends/engine-name.js';
import { larderError, type LarderError } from '../../src/core/errors.js';
import { storageName, type Broadcast } from '../../src/core/worker-messages.js';
import { scriptFor, type ProtocolName } from '../../src/core/protocols/options.js';
import type { Config } from '../gateway/config.js';
import type { MakeProtocol } from '../resources/protocols/route-protocol.js';
import type { MakeBackend } from '../resources/records/parts.js';
import { queuesWrites } from '../resources/rule.js';
import type { frameworkOver } from '../shell/frameworks/framework.js';
import type { createPrecache } from '../shell/precache.js';
import type { createWhoami } from '../users/whoami.js';
import type * as described from '../../src/backends/dialects/described/index.js';
import type * as data from './data.js';
import type * as rules from './rules.js';
import type { createPins } from '../sync/pins/pins.js';

declare const self: ServiceWorkerGlobalScope;

/** Each loads its script if need be, and throws `missingScript` if that is not there. */
export interface Scripts {
  rules(): typeof rules;
  data(): typeof data;
  precache(): { createPrecache: typeof createPrecache };
  whoami(): { createWhoami: typeof createWhoami };
  pins(): { createPins: typeof createPins };
  /** Loads a script without which the rest works. A server may list only the files of an earlier release. */
  mayLack(name: 'pins'): void;
  frameworks(): { frameworkOver: typeof frameworkOver };
  /** Reads a dialect that the configuration describes. */
  described(): typeof described;
  dialect(name: DialectName | EngineName): CompiledDialect | MakeBackend;
  protocol(name: ProtocolName): { makeProtocol: MakeProtocol };
}

/** It fails the install, of which a page would learn no more than that. So the pages are told too. */
export function missingScript(message: string): LarderError {
  const error = Object.assign(larderError('bad-config', message), { isMissingScript: true });
  const log: Broadcast[] = [{ type: 'log', detail: error.message }];
  new BroadcastChannel(storageName(self.registration.scope)).postMessage(log);
  return error;
}

export const isMissingScript = (error: unknown): boolean =>
  error instanceof Error && 'isMissingScript' in error;

/** Once installed, a worker can import only the scripts that it has imported before. */
export function importNeeded(
  scripts: Scripts,
  { routes = [], resources = {}, user }: Config,
): void {
  if (typeof user === 'object' && (user.whoami ?? user.provider)) scripts.whoami();
  if (routes.length || Object.keys(resources).length) scripts.mayLack('pins');
  if ([...routes, ...Object.values(resources)].some(queuesWrites)) scripts.data();
  for (const name of routes.map(scriptFor)) if (name) scripts.protocol(name);
  for (const { dialect } of Object.values(resources)) {
    scripts.data();
    const base = baseNameOf(dialect);
    if (base) scripts.dialect(base);
  }
}
