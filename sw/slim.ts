/** `larder-sw/worker/slim`, for a bundle that holds only the dialects that it uses. */
import type { Config } from './gateway/config.js';
import { startWith } from './running.js';
import { bundledScripts, refuseAsOption } from './scripts/bundled.js';
import type { BundledDialect } from './scripts/dialects.js';

/** Starts Larder in this worker. `dialects` has each built-in one that `config` names or extends. */
export function start(config: Config = {}, dialects: BundledDialect[] = []): void {
  for (const resource of Object.values(config?.resources ?? {})) refuseAsOption(resource?.dialect);
  startWith(bundledScripts([dialects].flat()), config);
}

export * from './public.js';
export * from './scripts/dialects.js';
