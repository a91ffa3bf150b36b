// Pins, against a page that loads the same rows and photos into Dexie.
import { timeReads } from '../in-page.js';
import { compare, interleave } from '../pairs.js';
import { memoryRow } from './growth.js';

/** Each of these rounds loads everything again. */
const MOST_DOWNLOADS = 5;
const PINNED = { delta: { param: 'stamp_gte', field: 'stamp' }, files: ['photo'] };

async function timePin() {
  await larder.pins.remove('all');
  const start = performance.now();
  const pin = await larder.pins.add('all', ['/api/sites?_page=1&_limit=1000']);
  if (!pin.complete) throw new Error(JSON.stringify(pin.missing[0]));
  return performance.now() - start;
}

async function timeDexie() {
  await window.db?.delete();
  const db = (window.db = new window.Dexie('plain'));
  db.version(1).stores({ sites: 'id, [priority+title]', photos: 'url' });
  await db.open();
  const start = performance.now();
  for (let page = 1, total = 1; (page - 1) * 1000 < total; page++) {
    const response = await fetch(`/api/sites?_page=${page}&_limit=1000`);
    const rows = await response.json();
    total = response.headers.get('x-total-count');
    await db.sites.bulkPut(rows);
    const photos = [];
    for (const { photo: url } of rows.filter(({ photo }) => photo)) {
      photos.push({ url, blob: await (await fetch(url)).blob() });
      if (photos.length === 50) await db.photos.bulkPut(photos.splice(0));
    }
    await db.photos.bulkPut(photos);
  }
  return performance.now() - start;
}

async function timeDexiePages(pages, isReopened) {
  const { db } = window;
  if (isReopened) db.close({ disableAutoOpen: false });
  const start = performance.now();
  for (const [priority, page] of pages) {
    const sorted = db.sites.where('[priority+title]').between([priority, ''], [priority, '\uffff']);
    const rows = await sorted
      .offset((page - 1) * 10)
      .limit(10)
      .toArray();
    if (rows.length !== 10) throw new Error('The page is short.');
  }
  return (performance.now() - start) / pages.length;
}

async function downloads(enter, rounds, work, settings) {
  const [own, other] = [await enter('larder', PINNED), await enter('dexie')];
  for (const { site } of [own, other]) Object.assign(site, settings);
  const times = await interleave(
    { own: () => own.tab.evaluate(timePin), other: () => other.tab.evaluate(timeDexie) },
    Math.min(rounds, MOST_DOWNLOADS),
    settings.rows > 10_000 ? 0 : 1,
  );
  return { own, other, row: compare(work, times.own, 'fetch and Dexie', times.other, 1.5) };
}

async function pinnedRows({ enter }, { rounds, browser }, rows) {
  const count = rows.toLocaleString('en');
  const { own, other, row } = await downloads(
    enter,
    rows > 10_000 ? 3 : rounds,
    `Pinning ${count} rows`,
    { rows },
  );
  const { site, tab } = own;
  site.sent = 0;
  await tab.evaluate(timePin);
  const downloaded = site.sent;
  site.edition++;
  await tab.evaluate(() => larder.pins.refresh('all'));
  const refresh = compare(
    `Refreshing ${count} rows, 1% changed`,
    [(site.sent - downloaded) / 1000],
    'the download',
    [downloaded / 1000],
    0.05,
  );

  let n = 0;
  const next = (length) => Array.from({ length }, () => [n % 5, (Math.floor(n++ / 5) % 120) + 1]);
  const urls = (length) =>
    next(length).map(([priority, page]) => [
      `/api/sites?priority=${priority}&_sort=title&_page=${page}&_limit=10`,
    ]);
  const warm = await interleave(
    {
      own: () => tab.evaluate(timeReads, urls(20), 'derived'),
      other: () => other.tab.evaluate(timeDexiePages, next(20)),
    },
    rounds,
  );
  const memory = await memoryRow(`Memory, ${count} pinned rows`, browser, tab);
  const cold = await interleave(
    {
      own: () => tab.stopWorker().then(() => tab.evaluate(timeReads, urls(1), 'derived')),
      other: () => other.tab.evaluate(timeDexiePages, next(1), true),
    },
    Math.min(rounds, MOST_DOWNLOADS),
  );
  return [
    row,
    { ...refresh, unit: 'kB' },
    compare(
      `A filtered, sorted page of ${count} pinned rows`,
      warm.own,
      'Dexie with an index',
      warm.other,
      1,
    ),
    compare(
      `The first such page of ${count} after a stop`,
      cold.own,
      'Dexie, opened again',
      cold.other,
    ),
    memory,
  ];
}

export const pinning = (arena, options) => pinnedRows(arena, options, 10_000);

export const pinningMore = (arena, options) => pinnedRows(arena, options, 100_000);

export async function pinningPhotos({ enter }, { browser }) {
  const { own, row } = await downloads(enter, 3, 'Pinning 1,000 photos of 200 kB', {
    rows: 1000,
    hasPhotos: true,
  });
  return [row, await memoryRow('Memory, 1,000 pinned photos', browser, own.tab)];
}
