/** The work that the worker does on its own account, and what sets each piece off. */
import { sleep } from '../../src/core/clock.js';
import type { OutboxOnDemand } from '../outbox/on-demand.js';
import type { Platform } from '../platform/platform.js';
import type { ResourcePriming } from '../resources/priming/resource-priming.js';
import type { Shell } from '../shell/shell.js';
import type { State } from '../storage/state.js';
import type { User } from '../storage/user.js';
import type { PinsOnDemand } from '../sync/pins-on-demand.js';
import type { CookieMarker } from '../users/sessions/cookie-marker.js';
import type { Departure } from '../users/sessions/sessions.js';
import type { Users } from '../users/users.js';
import type { Aborts } from './calls/aborts.js';

/** Lets the app's first request show its credentials before the worker makes any of its own. */
const FIRST_REQUEST_MS = 500;

export interface FollowUps {
  afterPageLoad(): Promise<unknown>;
  /** A request of the app's has reached its server. */
  afterAppRequest(user: User, origin: string): Promise<unknown>;
  afterAuthEvent(): Promise<void>;
  afterNewCredentials(): Promise<void>;
  afterLeaving(departure: Departure): Promise<unknown>;
  /** Whether what followed a page load, a request or a sign-in is still under way. */
  isBusy(): boolean;
}

interface Workers {
  outbox: OutboxOnDemand;
  shell: Shell;
  /** Absent without resources. */
  priming?: ResourcePriming;
  cookieMarker: CookieMarker;
  aborts: Aborts;
  pins: PinsOnDemand;
}

export function createFollowUps(
  { tolerate, stamp }: Platform,
  state: State,
  { sessions, naming }: Pick<Users, 'sessions' | 'naming'>,
  { outbox, shell, priming, cookieMarker, aborts, pins }: Workers,
): FollowUps {
  let running = 0;
  const counted =
    <Args extends unknown[], Result>(work: (...args: Args) => Promise<Result>) =>
    (...args: Args) => {
      running++;
      return work(...args).finally(() => running--);
    };

  return {
    isBusy: () => running > 0,

    afterPageLoad: counted(async () => {
      const loadedAt = stamp();
      priming?.renew();
      await Promise.all([sessions.isLoaded(), cookieMarker.set()]);
      const sent = outbox.replay('credentials');
      await sleep(FIRST_REQUEST_MS);
      await naming.learnName(true);
      return Promise.all([
        sent,
        aborts.abandonOrphans(),
        priming?.primeEverywhere(),
        pins.renew(loadedAt),
        shell.tidy().catch(tolerate('precache')),
      ]);
    }),

    afterAppRequest: counted(async (user: User, origin: string) =>
      Promise.all([
        naming.learnName(),
        outbox.replay(user.kind === 'cookie' ? 'credentials' : 'now'),
        priming?.primeAt(origin),
      ]),
    ),

    afterAuthEvent: counted(async () => {
      await naming.learnName();
      await outbox.replay('credentials');
    }),

    afterNewCredentials: () =>
      outbox
        .open()
        .then((opened) => opened?.tryCredentials())
        .catch(tolerate('outbox-unsaved')),

    afterLeaving(departure) {
      priming?.renew();
      const usersWithWrites = async () =>
        (outbox.current() ?? (await outbox.open()))?.afterLeaving() ?? [];
      const purges = [
        state.deleteCredentials(),
        // A past identity's name is needed only while it has writes waiting.
        sessions.forgetNames(usersWithWrites()),
        shell.purgeUser(departure),
      ];
      return Promise.all(purges.map((work) => work.catch(tolerate('purge'))));
    },
  };
}
