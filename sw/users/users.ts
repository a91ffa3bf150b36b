import type { Expiry } from './sessions/expiry.js';
import type { Identity } from './identity.js';
import type { Naming } from './naming.js';
import type { Presence } from './presence.js';
import type { Sessions } from './sessions/sessions.js';
import type { AuthEvents } from './sessions/auth-events.js';
import type { UnexplainedWrites } from './sessions/unexplained-writes.js';
import type { Proofs } from './tokens/proofs.js';
import type { Tabs } from './tabs.js';

/** The parts of this folder, for those above that need several. */
export interface Users {
  sessions: Sessions;
  identity: Identity;
  authEvents: AuthEvents;
  expiry: Expiry;
  presence: Presence;
  tabs: Tabs;
  proofs: Proofs;
  naming: Naming;
  unexplainedWrites: UnexplainedWrites;
}
