import { expect, test, vi } from 'vitest';
import { evicting } from '../../../sw/storage/entries/eviction.ts';
import { DEFAULT_LIMITS } from '../../../sw/storage/limits.ts';

test('the confirmations of a long replay are forgotten in batches, since each batch searches the store', async () => {
  const store = { put: async () => {}, delete: vi.fn(async () => {}), list: vi.fn(async () => []) };
  const eviction = evicting({}, DEFAULT_LIMITS, store, false, () => {});
  for (let time = 0; time < 30_000; time++)
    await eviction.put({
      key: `cuser https://app.test/api/todos ! ${time}`,
      time,
      size: 0,
      change: '{}',
    });
  const forgotten = store.delete.mock.calls.flatMap(([keys]) => keys);
  expect(forgotten.length).toBeGreaterThanOrEqual(10_000);
  expect(store.list.mock.calls.length).toBeLessThan(5);
});
