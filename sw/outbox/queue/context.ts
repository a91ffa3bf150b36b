/** The queue as the rest of the outbox sees it: the writes, what they name, and which of them may go. */
import type { Platform } from '../../platform/platform.js';
import type { OutboxTables } from '../../storage/outbox-tables.js';
import type { Users } from '../../users/users.js';
import type { OutboxNeighbours } from '../parts.js';
import { createAliases, type Aliases } from './aliases.js';
import { createAttempts, type Attempts } from './attempts.js';
import { createRecordAliasStore, type RecordAliasStore } from './record-aliases.js';
import { createOrder, type Order } from './order.js';
import { createQueue, type Queue } from './queue.js';
import { createResolver, type Resolve } from './resolution.js';

export interface QueueContext extends Pick<Users, 'sessions' | 'tabs'> {
  platform: Platform;
  tables: OutboxTables;
  queue: Queue;
  aliases: Aliases;
  recordAliases: RecordAliasStore;
  resolve: Resolve;
  order: Order;
  attempts: Attempts;
}

export function createQueueContext(neighbours: OutboxNeighbours): QueueContext {
  const { platform, tables, sessions, tabs, catalog } = neighbours;
  const aliases = createAliases(tables, sessions);
  const recordAliases = createRecordAliasStore(sessions, aliases);
  const queue = createQueue(neighbours, aliases, recordAliases);
  const resolve = createResolver(catalog, aliases);
  const attempts = createAttempts();
  const order = createOrder(neighbours, queue, resolve, attempts);
  return {
    platform,
    tables,
    sessions,
    tabs,
    queue,
    aliases,
    recordAliases,
    resolve,
    order,
    attempts,
  };
}
