/** The state of the network and the outbox, as the pages are told it. */
import { within } from '../../../src/core/clock.js';
import type { Calls } from '../../../src/core/worker-messages.js';
import type { OutboxOnDemand } from '../../outbox/on-demand.js';
import type { Platform } from '../../platform/platform.js';
import type { NetworkHealth } from '../../repositories/network/network-health.js';
import type { Tabs } from '../../users/tabs.js';

const STORAGE_MS = 2000;
/** A replay of thousands of writes must not send thousands of statuses. */
const STATUS_MS = 30;

type Known = ReturnType<Calls['status']>;

export interface StatusReports {
  read(tab: string): Promise<Known>;
  /** From now on, tells each tab when its status changes. */
  listen(): void;
}

export function createStatusReports(
  platform: Platform,
  health: NetworkHealth,
  outbox: OutboxOnDemand,
  tabs: Tabs,
): StatusReports {
  let timer: number | undefined;
  let last: string | undefined;

  async function prepare(tab?: string): Promise<void> {
    await within(outbox.open().catch(platform.tolerate('outbox-unread')), STORAGE_MS);
    if (outbox.current()?.size()) await tabs.update(tab);
  }

  const statusOf = (tab?: string): Known => ({
    online: health.isOnline(),
    pending: 0,
    held: 0,
    failed: 0,
    others: 0,
    ...outbox.current()?.counts(tab),
  });

  async function report(): Promise<void> {
    await prepare();
    timer = undefined;
    const common = statusOf();
    const own = tabs.all().map((tab) => ({ only: [tab], status: statusOf(tab) }));
    const isOneForAll = own.every(({ status }) => status.others === common.others);
    const reports = isOneForAll ? [{ only: undefined, status: common }] : own;
    if (JSON.stringify(reports) === last) return;
    last = JSON.stringify(reports);
    // Each page fills in what only it can know.
    for (const { only, status } of reports)
      platform.emit('status', { ...status, controlled: true, persisted: false }, { only });
  }

  function changed(): void {
    const writes = outbox.current()?.size() ?? 0;
    timer ??= setTimeout(report, STATUS_MS + Math.min(writes, 200) + writes / 20);
  }

  return {
    async read(tab) {
      await prepare(tab);
      return statusOf(tab);
    },
    listen() {
      health.onChange.listen(changed);
      outbox.onChange.listen(changed);
    },
  };
}
