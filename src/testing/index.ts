/** `larder-sw/testing`: keeps an app working offline, from its Playwright tests. It runs in Node. */
export { startNetwork, type Network } from './network.js';
export { readOutbox, waitForSync } from './outbox.js';
export { waitForLarder } from './readiness.js';
export { watchReads, type Reads, type RefusedRead } from './refused-reads.js';
