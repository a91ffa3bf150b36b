import { checkConfig } from '../../src/core/config/check.js';
import type { Platform } from '../platform/platform.js';
import type { CacheSettings } from '../repositories/parts.js';
import type { Limits } from '../storage/limits.js';
import { withRiders } from '../storage/riders.js';
import type { Storage } from '../storage/storage.js';
import { undoing } from '../storage/undoing.js';
import { userSettings, type UserSettings } from '../users/declared.js';
import { importNeeded, type Configured, type Loaders } from './needed-scripts.js';

interface Target {
  platform: Platform;
  storage: Storage;
  settings: CacheSettings & { user: UserSettings };
}

interface Given extends Configured, Pick<CacheSettings, 'store'> {
  limits?: Partial<Limits>;
}

/** In place, since the parts that were made before `start` hold these objects. */
function applySettings(
  { platform, settings, storage }: Target,
  { limits = {}, user, store }: Given,
): void {
  const given = Object.entries(limits).filter(([, value]) => value !== undefined);
  Object.assign(settings.limits, Object.fromEntries(given));
  if (user) Object.assign(settings.user, userSettings(platform, user));
  settings.store = store;
  settings.undoing = undoing;
  Object.assign(storage.disk, withRiders({ ...storage.disk }, storage.riders));
}

/** Checks a configuration, and takes the steps that come before any part is made of it. */
export function prepare(
  target: Target,
  scripts: Loaders,
  config: Given,
  isInstalling: boolean,
): void {
  checkConfig(config, (value, path) => scripts.dialects().checkDescription(value, path));
  applySettings(target, config);
  if (isInstalling) importNeeded(scripts, config);
}
