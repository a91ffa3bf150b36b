import type { Platform } from '../platform/platform.js';
import type { Storage, StorageSettings } from '../storage/storage.js';
import type { Identity } from '../users/identity.js';
import type { Bodies } from './network/bodies.js';
import type { Sharing } from './network/sharing.js';
import type { NetworkHealth } from './network/network-health.js';
import type { Variants } from './caching/variants.js';
import type { Tabs } from '../users/tabs.js';
import type { WriteTimes } from './caching/write-times.js';

export interface CacheSettings extends StorageSettings {
  /** The kill switch is on. */
  isRemoving?: boolean;
  isInstant?: boolean;
}

/** What it takes to cache a read. A repository that needs less picks from these. */
export interface RepositoryParts {
  platform: Platform;
  settings: CacheSettings;
  storage: Storage;
  identity: Identity;
  tabs: Tabs;
  health: NetworkHealth;
  bodies: Bodies;
  sharing: Sharing;
  variants: Variants;
  writeTimes: WriteTimes;
}
