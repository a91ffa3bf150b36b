/** The state of the network and the outbox, as the pages are told it. */
import { within } from '../../src/core/clock.js';
import type { Calls } from '../../src/core/protocol.js';
import type { OutboxOnDemand } from '../outbox/on-demand.js';
import type { Platform } from '../platform/platform.js';
import type { NetworkHealth } from '../repositories/network-health.js';

const STORAGE_MS = 2000;
/** A replay of thousands of writes must not send thousands of statuses. */
const STATUS_MS = 30;

export async function readStatus(
  platform: Platform,
  health: NetworkHealth,
  outbox: OutboxOnDemand,
): Promise<ReturnType<Calls['status']>> {
  await within(outbox.open().catch(platform.tolerate('outbox-unread')), STORAGE_MS);
  return {
    online: health.isOnline(),
    pending: 0,
    held: 0,
    failed: 0,
    others: 0,
    ...outbox.current()?.counts(),
  };
}

export function reportStatusChanges(
  platform: Platform,
  health: NetworkHealth,
  outbox: OutboxOnDemand,
): void {
  let timer: number | undefined;
  let last: string | undefined;

  async function report(): Promise<void> {
    const now = await readStatus(platform, health, outbox);
    timer = undefined;
    if (JSON.stringify(now) === last) return;
    last = JSON.stringify(now);
    // Each page fills in what only it can know.
    platform.emit('status', { ...now, controlled: true, persisted: false });
  }

  function changed(): void {
    const writes = outbox.current()?.size() ?? 0;
    timer ??= setTimeout(report, STATUS_MS + Math.min(writes, 200) + writes / 20);
  }

  health.onChange.listen(changed);
  outbox.onChange.listen(changed);
}
