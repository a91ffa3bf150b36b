import type { Expiry } from './expiry.js';
import type { Identity } from './identity.js';
import type { Naming } from './naming.js';
import type { Presence } from './presence.js';
import type { Sessions } from './sessions.js';
import type { Signings } from './signings.js';
import type { UnexplainedWrites } from './unexplained-writes.js';
import type { Proofs } from './proofs.js';
import type { Tabs } from './tabs.js';

/** The parts of this folder, for those above that need several. */
export interface Users {
  sessions: Sessions;
  identity: Identity;
  signings: Signings;
  expiry: Expiry;
  presence: Presence;
  tabs: Tabs;
  proofs: Proofs;
  naming: Naming;
  unexplainedWrites: UnexplainedWrites;
}
