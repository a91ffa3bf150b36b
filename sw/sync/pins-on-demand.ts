/** Stands for pins in the main script, and says when they refresh by themselves: at a start, and when the network is back. */
import { larderError } from '../../src/core/errors.js';
import { once } from '../../src/core/once.js';
import type { OutboxOnDemand } from '../outbox/on-demand.js';
import type { RepositoryParts } from '../repositories/parts.js';
import type { Facts } from '../users/facts.js';
import type { Users } from '../users/users.js';
import type { Pins } from './pins/pins.js';

export interface PinsOnDemand {
  /** Throws if the site has no script for them. */
  get(): Pins;
  mayExist(): Promise<boolean>;
  /** A page has loaded, or the browser says that it is online again. Never rejects. */
  renew(since?: number): Promise<unknown>;
  listen(): void;
}

export function pinsOnDemand(
  { platform, health }: Pick<RepositoryParts, 'platform' | 'health'>,
  {
    facts,
    sessions,
    presence,
    tabs,
    outbox,
  }: Pick<Users, 'sessions' | 'presence' | 'tabs'> & { facts: Facts; outbox: OutboxOnDemand },
  create: (() => Pins) | undefined,
): PinsOnDemand {
  const made = create && once(create);
  let wantedSince: number | undefined;

  const mayExist = async () => !!made && (await sessions.isLoaded()) && !!facts.known().hasPins;

  /** After the outbox, so that what comes has the user's own writes in it. */
  async function refresh(): Promise<unknown> {
    if (wantedSince === undefined || !(await mayExist())) return undefined;
    await outbox.replay('now');
    return made!().refreshOlder(wantedSince);
  }

  const refreshSoon = () => refresh().catch(platform.tolerate('pin'));

  function renew(since = platform.stamp()): Promise<unknown> {
    wantedSince = Math.max(since, wantedSince ?? 0);
    return refreshSoon();
  }

  /** A tab's indicator must not go on showing the pins of its last user. */
  async function tellOfOwners(): Promise<void> {
    if (await mayExist()) platform.broadcast({ type: 'pin-owners' });
  }

  return {
    renew,
    mayExist,
    get() {
      if (made) return made();
      throw larderError(
        'bad-config',
        'Pins need a route or a resource. Add one to larder.start in the worker.',
      );
    },
    listen() {
      health.onChange.listen(() => void (health.isOnline() && renew()));
      // A user with a token is known only from their first request.
      presence.onChange.listen(() => void refreshSoon());
      for (const signal of [presence.onChange, sessions.onLeave, tabs.onChange])
        signal.listen(() => void tellOfOwners());
    },
  };
}
