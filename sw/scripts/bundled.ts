/** A bundled worker holds its code, but of the built-in dialects only those that it is given. */
import * as described from '../../src/backends/dialects/described/index.js';
import { frameworkOver } from '../shell/frameworks/framework.js';
import { createPrecache } from '../shell/precache.js';
import { createWhoami } from '../users/whoami.js';
import type { BundledDialect } from './dialects.js';
import { missingScript, type Scripts } from './scripts.js';
import * as data from './data.js';
import * as graphql from './graphql.js';
import * as trpc from './trpc.js';
import * as rules from './rules.js';
import { createPins } from '../sync/pins/pins.js';

const exportName = (name: string) =>
  name.replace(/-(\w)/g, (_, letter: string) => letter.toUpperCase());

export const bundledScripts = (dialects: BundledDialect[]): Scripts => ({
  rules: () => rules,
  data: () => data,
  precache: () => ({ createPrecache }),
  whoami: () => ({ createWhoami }),
  pins: () => ({ createPins }),
  mayLack() {},
  frameworks: () => ({ frameworkOver }),
  described: () => described,
  protocol: (name) => ({ graphql, trpc })[name],
  dialect(name) {
    const given = dialects.find((dialect) => dialect?.name === name);
    if (given) return given.compiled;
    throw missingScript(
      `The dialect "${name}" is not in this bundle. Import ${exportName(name)} from "larder-sw/worker/slim", and call start(config, [${exportName(name)}]).`,
    );
  },
});

/** A configuration names its dialect, here as everywhere. The import goes beside it. */
export function refuseAsOption(dialect: unknown): void {
  if (!(dialect instanceof Object && 'compiled' in dialect)) return;
  const { name } = dialect as BundledDialect;
  throw missingScript(`Write dialect: "${name}", and call start(config, [${exportName(name)}]).`);
}
