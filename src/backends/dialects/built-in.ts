import type { Dialect, DialectName } from './dialect.js';
import { dialect as jsonServer } from './json-server/dialect.js';
import { dialect as jsonServer1 } from './json-server-1/dialect.js';
import { dialect as jsonApi } from './json-api/dialect.js';
import { dialect as django } from './django/dialect.js';
import { dialect as feathers } from './feathers/dialect.js';
import { dialect as laravel } from './laravel/dialect.js';
import { dialect as rails } from './rails/dialect.js';

/** Their descriptions, for `learn` and `check`. */
export const BUILT_IN: Record<DialectName, Dialect> = {
  'json-server': jsonServer,
  'json-server-1': jsonServer1,
  'json-api': jsonApi,
  django,
  feathers,
  laravel,
  rails,
};
