// The indicator shows its user's pins: how far they are, how large and how old.
import { expect, pinsIn, serveSites, sites, test } from '../support/pin-fixtures.js';
import { bearer, jwt } from '../support/users-fixtures.js';

const NORTH = '/api/sites?region=north';
const config = { resources: { sites: sites({ files: ['planUrl'] }) } };

async function begin(start, attributes = '', options = { config }) {
  const html = `<!doctype html><html lang="en"><meta charset="utf-8"><script src="/larder/page.js" data-status></script>
    <body><div id="frame"><larder-status ${attributes}></larder-status></div>`;
  const { site, tab } = await start(options);
  serveSites(site);
  site.handle('GET /pinned', (_, response) => response.type('html').send(html));
  await tab.goto(site.url('/pinned'));
  await tab.waitFor(() => document.querySelector('larder-status[state]') !== null);

  const texts = (part) =>
    tab.evaluate(
      (part) =>
        [...document.querySelector('larder-status').shadowRoot.querySelectorAll(`[part=${part}]`)]
          .filter((each) => !each.closest('[hidden]'))
          .map((each) => each.getAttribute('value') ?? each.textContent),
      part,
    );
  return {
    site,
    tab,
    pins: pinsIn(tab),
    shows: (part, ...wanted) => expect.poll(() => texts(part)).toEqual(wanted),
    press: () =>
      tab.evaluate(() =>
        document.querySelector('larder-status').shadowRoot.querySelector('[part=summary]').click(),
      ),
  };
}

test('it follows a pin from its download to its removal, and its name stays text', async ({
  start,
}) => {
  const name = '<img src=x> {size}';
  const { site, tab, pins, shows, press } = await begin(start);
  await shows('label');
  const held = site.hold('/media/1.svg');
  await tab.evaluate((...args) => void larder.pins.add(...args), name, [NORTH]);
  await shows('label', 'Downloading…');
  await press();
  await shows('pin-name', name);
  await shows('pin-detail', expect.stringMatching(/^Downloading… [\d.]+ kB so far$/));
  await shows('pin-progress', expect.stringMatching(/^(0\.\d+|1)$/));

  held.release();
  await shows('label', '1 download ready');
  const [{ bytes }] = await pins.list();
  await shows('pin-detail', `${+(bytes / 1000).toFixed(1)} kB · updated now`);
  await shows('pin-progress');

  await pins.remove(name);
  await shows('label');
});

test('it says that a pin is incomplete, in the page’s words, and after a reload', async ({
  start,
}) => {
  const words = `lang="de" data-incomplete-one="{n} Paket unvollständig" data-pins="Pakete"
    data-pin-updated="{age}, {size}" data-pin-incomplete="Es fehlt etwas."`;
  const { site, tab, pins, shows, press } = await begin(start, words);
  site.reply('/media/1.svg', { status: 404 });
  await pins.add('Nord', [NORTH]);
  await tab.reload();
  await shows('label', '1 Paket unvollständig');
  await press();
  await shows('pins-title', 'Pakete');
  await shows('pin-detail', expect.stringMatching(/^jetzt, \d(,\d)?\skB$/));
  await shows('pin-problem', 'Es fehlt etwas.');
});

test('it shows only the pins of the tab’s user', async ({ start }) => {
  const { site, tab, pins, shows, press } = await begin(start);
  const [A, B] = [bearer(jwt('A')), bearer(jwt('B'))];
  site.reply('POST /api/logout', { json: {} });
  await tab.fetch('/api/config', A);
  await pins.add('north', [NORTH]);
  await shows('label', '1 download ready');
  await press();
  await shows('pin-name', 'north');

  await tab.fetch('/api/config', B);
  await shows('label');
  await tab.fetch('/api/config', A);
  await shows('label', '1 download ready');
  await tab.fetch('/api/logout', { method: 'POST', ...A });
  await shows('label');
});

test('the sign-out of a cookie session takes its pins away', async ({ start }) => {
  const { site, tab, pins, shows } = await begin(start);
  site.reply('POST /api/logout', { json: {} });
  await pins.add('north', [NORTH]);
  await shows('label', '1 download ready');
  await tab.fetch('/api/logout', { method: 'POST' });
  await shows('label');
});

test('with no pins it stays idle, and the worker does not run their script', async ({ start }) => {
  const code = `
    const ran = [];
    self.__LARDER_SCRIPTS = new Proxy({}, {
      set: (all, name, script) =>
        (all[name] = name.endsWith(' pins') ? (...args) => (ran.push('pins'), script(...args)) : script),
    });
    addEventListener('fetch', (event) => {
      if (event.request.url.endsWith('/ran')) event.respondWith(Response.json(ran));
    });
    importScripts('larder/worker.js');
    larder.start(${JSON.stringify(config)});`;
  const { tab, pins, shows } = await begin(start, '', { files: { 'larder-sw.js': code } });
  await tab.fetch('/api/config', bearer(jwt('A')));
  expect(await pins.list()).toEqual([]);
  await shows('label');
  expect((await tab.fetch('/ran')).json).toEqual([]);
  await pins.add('north', [NORTH]);
  expect((await tab.fetch('/ran')).json).toEqual(['pins']);
});

test('an age goes on while the list is open, until the element is removed', async ({ start }) => {
  const { tab, pins, shows, press } = await begin(start);
  await pins.add('north', [NORTH]);
  await shows('label', '1 download ready');
  await tab.evaluate(() => {
    let last = 0;
    window.ticks = new Map();
    window.setInterval = (tick) => (window.ticks.set(--last, tick), last);
    window.clearInterval = (id) => window.ticks.delete(id);
  });
  const timers = () => expect.poll(() => tab.evaluate(() => window.ticks.size));
  await press();
  await timers().toBe(1);
  await tab.evaluate(() => {
    const later = Date.now() + 3.5 * 3_600_000;
    Date.now = () => later;
    window.ticks.forEach((tick) => tick());
  });
  await shows('pin-detail', expect.stringMatching(/updated 3 hours ago$/));

  await press();
  await timers().toBe(0);
  await press();
  await timers().toBe(1);
  await tab.evaluate(() => document.querySelector('#frame').replaceChildren());
  await timers().toBe(0);
});
