/** `larder-sw/worker`, for a worker that is bundled. */
import type { Config } from './gateway/config.js';
import { startWith } from './running.js';
import { bundledScripts } from './scripts/bundled.js';
import * as dialects from './scripts/dialects.js';

/** Starts Larder in this worker. Call it once, as the script first runs. */
export const start = (config: Config = {}): void =>
  startWith(bundledScripts(Object.values(dialects)), config);

export * from './public.js';
