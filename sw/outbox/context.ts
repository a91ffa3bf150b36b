import type { OutboxNeighbours } from './parts.js';
import type { SendContext } from './send/context.js';

/** For the parts that face the app, and use all of the others. */
export type OutboxContext = OutboxNeighbours & SendContext;
