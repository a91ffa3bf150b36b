/** Queued GraphQL mutations as a route with `normalize` sees them. */
import { placeOf } from '../../src/core/http/patterns.js';
import {
  roundOf,
  type WaitingCall,
  type WaitingCalls,
} from '../resources/protocols/route-protocol.js';
import { isSameUser, type User } from '../storage/user.js';
import type { OutboxContext } from './context.js';
import { perRevision } from './queue/queue.js';

export function createWaitingCalls(context: OutboxContext): WaitingCalls['at'] {
  const { queue, order, attempts, aliases, sessions, resolve } = context;
  const remembered = perRevision(queue, () => new Map<string, WaitingCall[]>());

  function find(user: User, place: string): WaitingCall[] {
    const owner = sessions.ownerOf(user);
    const found: WaitingCall[] = [];
    /** The temporary ids of the records whose creates are shown. */
    const created = new Set<string>();
    for (const write of queue.writes.values()) {
      const { id, shows, state, time, mentions, temporaryId, moreIds = [] } = write;
      if (!shows || state.is === 'failed' || attempts.first.has(id)) continue;
      if (placeOf(resolve(write).url) !== place) continue;
      if (!isSameUser(sessions.ownerOf(write.user), owner)) continue;
      if (write.user.kind === 'cookie' && !order.presenceFor(write)) continue;
      // An edit is nothing without the create that it builds on.
      if (mentions.some((named) => aliases.isUnsent(named) && !created.has(named))) continue;
      for (const own of [temporaryId, ...moreIds]) created.add(`${own}`);
      found.push({
        round: roundOf(write),
        time,
        shows: shows.map(aliases.inJson),
        // The first may be on its way.
        mayHaveArrived: !found.length || attempts.mayHaveArrived(write),
      });
    }
    return found;
  }

  return (user, url) => {
    const name = `${user.text} ${placeOf(url)}`;
    if (!remembered().has(name)) remembered().set(name, find(user, placeOf(url)));
    return remembered().get(name)!;
  };
}
