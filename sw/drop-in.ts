/** `larder` in the drop-in worker, which imports its other scripts as it needs them. */
import type { Config } from './gateway/config.js';
import * as parts from './public.js';
import { startWith } from './running.js';
import { importedScripts } from './scripts/imported.js';

/** Set by the build. */
declare const BUILD_ID: string;

const start = (config: Config = {}) => startWith(importedScripts(BUILD_ID), config);

Object.assign(self, { larder: { ...parts, start } });
