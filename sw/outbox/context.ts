import type { Attempts } from './attempts.js';
import type { Lineages } from './lineages.js';
import type { Order } from './order.js';
import type { OutboxNeighbours } from './parts.js';
import type { Queue } from './queue.js';
import type { RealIds } from './real-ids.js';
import type { Resolve } from './resolution.js';

/** What the steps in this folder work with: the outbox's neighbours, and its own parts. */
export interface OutboxContext extends OutboxNeighbours {
  ids: RealIds;
  lineages: Lineages;
  queue: Queue;
  resolve: Resolve;
  order: Order;
  attempts: Attempts;
}
