import { multiply, timeCreates } from '../in-page.js';
import { compare, interleave } from '../pairs.js';

const QUEUE = { writes: 'write-behind' };

/** A site that is down, with this many creates waiting. Copies are quicker to make, but only a restart reads them. */
async function withWaiting(enter, waiting, mayCopy) {
  const { tab, site } = await enter('larder', QUEUE, { maxQueued: 100_000 });
  site.down = true;
  if (mayCopy && tab.stopWorker) {
    await tab.evaluate(timeCreates, 1);
    await tab.evaluate(multiply, 'outbox', waiting);
    await tab.stopWorker();
  } else {
    for (let made = 0; made < waiting; made += 250) await tab.evaluate(timeCreates, 250, 4);
  }
  return { tab, site };
}

/** Times ten more writes, and takes them out again so that the count stays. */
export async function queuer(enter, waiting) {
  const { tab } = await withWaiting(enter, waiting, waiting > 0);
  await tab.evaluate(() => {
    window.added = [];
    larder.on('queued', ({ id }) => window.added.push(id));
    return larder.status();
  });
  const time = async () => {
    const ms = await tab.evaluate(timeCreates, 10);
    await tab.waitFor(() => window.added.length >= 10);
    await tab.evaluate(async () => {
      for (const id of window.added.splice(0)) await larder.outbox.discard(id);
      await new Promise((resolve) => setTimeout(resolve, 300));
    });
    return ms;
  };
  return { tab, time };
}

export async function queuing({ enter }, { rounds }) {
  const [none, many] = [await queuer(enter, 0), await queuer(enter, 5000)];
  const times = await interleave({ none: none.time, many: many.time }, rounds);
  return [compare('Queuing a write behind 5,000', times.many, 'an empty outbox', times.none, 1.2)];
}

async function timeLoop(count) {
  const opening = indexedDB.open('plain');
  opening.onupgradeneeded = () => opening.result.createObjectStore('rows');
  await new Promise((resolve) => (opening.onsuccess = resolve));
  const start = performance.now();
  for (let i = 0; i < count; i++) {
    const response = await fetch('/api/rows', {
      method: 'POST',
      headers: { 'content-type': 'application/json' },
      body: JSON.stringify({ title: `New task ${i}`, done: false }),
    });
    const row = await response.json();
    const tx = opening.result.transaction('rows', 'readwrite', { durability: 'relaxed' });
    tx.objectStore('rows').put(row, row.id);
    await new Promise((resolve) => (tx.oncomplete = resolve));
  }
  const ms = performance.now() - start;
  opening.result.close();
  return ms;
}

/** The whole replay of `count` creates, on a new origin. */
export async function timeReplay(enter, count) {
  const { tab, site } = await withWaiting(enter, count, count > 1000);
  // The flush ends just after a failed try, so that no timer starts the replay early.
  await tab.evaluate(() => larder.outbox.flush());
  site.down = false;
  await tab.evaluate(() => {
    const start = performance.now();
    window.replay = larder.outbox.flush().then(() => performance.now() - start);
  });
  // A long replay outlasts what a driver waits for one answer.
  const finished = () =>
    Promise.race([window.replay, new Promise((resolve) => setTimeout(resolve, 20_000, 0))]);
  let ms = 0;
  while (!ms) ms = await tab.evaluate(finished);
  if (site.created !== count) throw new Error(`${site.created} of ${count} creates arrived.`);
  await tab.close();
  return ms;
}

export async function replaying({ enter }, { rounds }) {
  const { tab } = await enter('none');
  const times = await interleave(
    { loop: () => tab.evaluate(timeLoop, 1000), larder: () => timeReplay(enter, 1000) },
    Math.ceil(rounds / 3),
    0,
  );
  return [
    compare('Sending 1,000 queued creates', times.larder, 'a loop in the page', times.loop, 1.3),
  ];
}
