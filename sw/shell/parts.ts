import type { UserFiles } from '../files/files.js';
import type { FileRules } from '../files/options.js';
import type { Platform } from '../platform/platform.js';
import type { Bodies } from '../repositories/network/bodies.js';
import type { NetworkHealth } from '../repositories/network/network-health.js';
import type { FileCaches } from '../storage/file-caches.js';
import type { Limits } from '../storage/limits.js';
import type { Expiry } from '../users/sessions/expiry.js';
import type { Facts } from '../users/facts.js';
import type { Sessions } from '../users/sessions/sessions.js';
import type { AuthEvents } from '../users/sessions/auth-events.js';

/** What the shell needs to know of a URL. */
export interface Territory {
  /** It is the app's to keep: on its own origin or named by the configuration, and not bypassed. */
  isOwn(url: URL): boolean;
  isResource(url: URL): boolean;
  isAuthRequest(url: URL): boolean;
}

/** What the shell is given. Each of its parts picks from these. */
export interface ShellParts {
  platform: Platform;
  limits: Limits;
  files: FileCaches;
  userFiles: UserFiles;
  fileRules: FileRules;
  bodies: Bodies;
  health: NetworkHealth;
  facts: Facts;
  sessions: Sessions;
  authEvents: AuthEvents;
  expiry: Expiry;
  territory: Territory;
  isInstant?: boolean;
}
