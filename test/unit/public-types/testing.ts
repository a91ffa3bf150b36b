import { test as base } from '@playwright/test';
import {
  readOutbox,
  startNetwork,
  waitForLarder,
  waitForSync,
  watchReads,
  type Network,
  type RefusedRead,
} from 'larder-sw/testing';
import { exactly } from './exactly.js';

const test = base.extend<{ network: Network }>({
  network: async ({ browserName }, use) => use(browserName && (await startNetwork())),
  proxy: ({ network }, use) => use(network.proxy),
});

test('a page of Playwright’s fits every function', async ({ page, context, network }) => {
  await waitForLarder(page, { timeout: '5s' });
  await waitForSync(page, { timeout: 5000 });
  exactly<'pending' | 'held' | 'failed'>()((await readOutbox(page))[0]!.state, true);
  exactly<RefusedRead[]>()(await (await watchReads(page)).takeRefused(), true);
  network.set('slow', { delay: '500ms' });
  // @ts-expect-error There is no such condition.
  network.set('offline');
  // @ts-expect-error A context is not a page.
  await waitForLarder(context);
  // @ts-expect-error That is not a duration.
  await waitForSync(page, { timeout: '5 seconds' });
});
