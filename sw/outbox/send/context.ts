import type { Attempts } from '../queue/attempts.js';
import type { Lineages } from '../queue/lineages.js';
import type { Order } from '../queue/order.js';
import type { OutboxNeighbours } from '../parts.js';
import type { Queue } from '../queue/queue.js';
import type { RealIds } from '../queue/aliases.js';
import type { Resolve } from '../queue/resolution.js';

/** What the steps in this folder work with: the outbox's neighbours, and its own parts. */
export interface OutboxContext extends OutboxNeighbours {
  ids: RealIds;
  lineages: Lineages;
  queue: Queue;
  resolve: Resolve;
  order: Order;
  attempts: Attempts;
}
