import { timeReads } from '../in-page.js';
import { compare, interleave } from '../pairs.js';

const FRAME_MS = 1000 / 60;
const WATCHERS = 50;

const pageUrl = (page) => `/api/rows?_sort=id&_page=${page}&_limit=20`;
const pause = (ms) => new Promise((resolve) => setTimeout(resolve, ms));

async function watchAll(urls) {
  const firsts = urls.map(
    (url) =>
      new Promise((resolve) => {
        larder.watch(url, () =>
          resolve((window.calledAt = performance.timeOrigin + performance.now())),
        );
      }),
  );
  await Promise.all(firsts);
}

async function edit(id, title) {
  const startedAt = performance.timeOrigin + performance.now();
  const headers = { 'content-type': 'application/json' };
  await fetch(`/api/rows/${id}`, { method: 'PATCH', headers, body: JSON.stringify({ title }) });
  return startedAt;
}

export async function watchers({ enter }, { rounds, browser }) {
  const { tab, site } = await enter('larder', { writes: 'write-behind' });
  await tab.evaluate(timeReads, [['/api/rows']]);
  await pause(1500);
  site.down = true;
  const writer = await browser.newTab(site.url);
  await writer.ready();
  await tab.evaluate(
    watchAll,
    Array.from({ length: WATCHERS }, (_, i) => pageUrl(i + 1)),
  );
  await pause(1000);

  async function write(round) {
    const startedAt = await writer.evaluate(
      edit,
      ((round * 137) % (WATCHERS * 20)) + 1,
      `Round ${round}`,
    );
    await pause(700);
    const calledAt = await tab.evaluate(() => window.calledAt);
    if (calledAt < startedAt) throw new Error('No watcher was called.');
    return calledAt - startedAt;
  }
  const read = (round) => tab.evaluate(timeReads, [[pageUrl(WATCHERS + 1 + round)]], 'derived');
  const times = await interleave({ write, read }, rounds);
  const allowed = times.read.map((ms) => 3 * ms + FRAME_MS);
  return [
    compare(
      "From a write to another tab's watcher",
      times.write,
      'three reads and a frame',
      allowed,
      1,
    ),
  ];
}
