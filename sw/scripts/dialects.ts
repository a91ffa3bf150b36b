/** The built-in dialects, each an export of its own, so that a bundler can leave out the rest. */
import { dialect as djangoDialect } from '../../src/backends/dialects/django/index.js';
import { dialect as feathersDialect } from '../../src/backends/dialects/feathers/index.js';
import { dialect as jsonApiDialect } from '../../src/backends/dialects/json-api/index.js';
import { dialect as jsonServer1Dialect } from '../../src/backends/dialects/json-server-1/index.js';
import { dialect as jsonServerDialect } from '../../src/backends/dialects/json-server/index.js';
import { dialect as laravelDialect } from '../../src/backends/dialects/laravel/index.js';
import type { CompiledDialect } from '../../src/backends/dialects/plan.js';
import { dialect as railsDialect } from '../../src/backends/dialects/rails/index.js';
import type { MakeBackend } from '../resources/records/parts.js';
import { dialect as postgrestDialect } from './postgrest.js';

/** The code of the dialect that a configuration calls `name`. */
export interface BundledDialect {
  readonly name: string;
  /** @internal */
  readonly compiled: CompiledDialect | MakeBackend;
}

export const django: BundledDialect = { name: 'django', compiled: djangoDialect };
export const feathers: BundledDialect = { name: 'feathers', compiled: feathersDialect };
export const jsonApi: BundledDialect = { name: 'json-api', compiled: jsonApiDialect };
export const jsonServer: BundledDialect = { name: 'json-server', compiled: jsonServerDialect };
export const jsonServer1: BundledDialect = { name: 'json-server-1', compiled: jsonServer1Dialect };
export const laravel: BundledDialect = { name: 'laravel', compiled: laravelDialect };
export const rails: BundledDialect = { name: 'rails', compiled: railsDialect };
export const postgrest: BundledDialect = { name: 'postgrest', compiled: postgrestDialect };
