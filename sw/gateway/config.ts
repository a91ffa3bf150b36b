/** The shape of what `start` takes. Each folder has the options that it reads. */
import type { Pattern } from '../../src/core/http/patterns.js';
import type { BatchConfig } from '../outbox/options.js';
import type { ResourceConfig, RouteConfig } from '../resources/options.js';
import type { ShellConfig } from '../shell/options.js';
import type { Limits } from '../storage/limits.js';
import type { Store } from '../storage/entries/store.js';
import type { Identify, UserConfig } from '../users/options.js';

export interface Config {
  /** The first match wins. */
  routes?: RouteConfig[];
  resources?: Record<string, ResourceConfig>;
  /** Requests that Larder leaves alone. */
  bypass?: Pattern[];
  /** A function stands for `{ identify }`. */
  user?: UserConfig | Identify;
  shell?: boolean | ShellConfig;
  /** Stored pages and reads answer at once, and are checked behind. */
  instant?: boolean;
  limits?: Partial<Limits>;
  /** The endpoint that takes a transaction as one request. */
  batch?: BatchConfig;
  /** The default for every route and resource. */
  store?: Store | false;
  /** `false` leaves the choice of when a new version takes over to the surrounding worker. */
  skipWaiting?: boolean;
  /** The kill switch: stop caching, send what is queued, then erase everything and unregister. */
  remove?: boolean;
}
