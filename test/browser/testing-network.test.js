/** Each condition of `larder-sw/testing` must reach the worker's own requests, in every engine. */
import { createServer } from 'node:http';
import { readOutbox, startNetwork, waitForLarder, waitForSync } from 'larder-sw/testing';
import { afterAll, beforeAll, beforeEach, onTestFinished, test } from 'vitest';
import { launch } from '../support/browser/launch.js';
import { echoSockets } from '../support/echo-socket.js';
import { engine, expect } from '../support/fixtures.js';
import { listen, shut } from '../support/site/listen.js';
import { startSite } from '../support/site/site.js';

const PATIENT = { timeout: '40s' };
let network, browser, site, api, tab;

beforeAll(async () => {
  network = await startNetwork();
  api = await startSite({ cors: true, dropIn: false });
  const todos = {
    url: '/api/todos',
    dialect: 'json-server',
    prime: true,
    writes: 'queue',
    timeout: '1s',
  };
  site = await startSite({
    config: {
      resources: { todos: { ...todos, onUnsure: 'look-first' } },
      routes: [{ match: `${api.origin}/api/*` }],
    },
  });
  browser = await launch(engine, { proxy: network.proxy.server });
  tab = await browser.newTab(site.url());
  await waitForLarder(tab, PATIENT);
}, 120_000);

beforeEach(async () => {
  network.set('online');
  await waitForLarder(tab, PATIENT);
});

afterAll(async () => {
  await browser?.close();
  await Promise.all([site, api, network].map((server) => server?.close()));
});

const add = (title) => tab.fetch('/api/todos', { method: 'POST', json: { title } });
const titles = () => site.data.todos.map(({ title }) => title);

test('down reaches neither origin, and the writes arrive once it is back', async () => {
  expect((await tab.fetch(api.url('/api/config'))).json).toEqual({ theme: 'light' });
  network.set('down');
  await tab.reload();
  expect(await tab.fetch('/api/todos?done=true')).toMatchObject({ source: 'derived' });
  expect(await tab.fetch(api.url('/api/config'))).toMatchObject({ source: 'cache' });
  expect(await add('Offline')).toMatchObject({ source: 'queued' });
  expect(await readOutbox(tab)).toMatchObject([{ name: 'Offline', state: 'pending' }]);
  expect(titles()).not.toContain('Offline');

  network.set('online');
  await waitForSync(tab, PATIENT);
  expect(titles()).toContain('Offline');
});

test('slow holds the worker’s request back, until it is online', async () => {
  network.set('slow', { delay: '1h' });
  expect(await add('Slow')).toMatchObject({ source: 'queued' });
  expect(titles()).not.toContain('Slow');
  network.set('online');
  await waitForSync(tab, PATIENT);
  expect(titles().filter((title) => title === 'Slow')).toHaveLength(1);
});

test('flaky fails some of the worker’s writes, and each still arrives once', async () => {
  const before = titles();
  const added = [];
  network.set('flaky');
  // Any request takes a turn, and the browser may be checking the worker's script.
  do added.push(`Flaky ${added.length}`);
  while ((await add(added.at(-1))).source !== 'queued' && added.length < 7);
  expect(added.length).toBeLessThan(7);
  await waitForSync(tab, PATIENT);
  expect(titles()).toEqual([...before, ...added]);
});

test('cookies pass both ways', async () => {
  site.handle('/cookies', (request, response) =>
    response.set('Set-Cookie', ['a=1; HttpOnly', 'b=2']).send(request.headers.cookie ?? ''),
  );
  await tab.fetch('/cookies');
  expect((await tab.fetch('/cookies')).text.split('; ')).toEqual(
    expect.arrayContaining(['a=1', 'b=2']),
  );
});

test('a WebSocket works, is closed by an outage, and cannot open during one', async () => {
  const server = echoSockets(createServer());
  const url = `ws://127.0.0.1:${await listen(server)}/`;
  onTestFinished(() => void shut(server));
  const open = () =>
    tab.evaluate((url) => {
      const socket = (window.socket = new WebSocket(url));
      socket.onopen = () => socket.send('Hello');
      return new Promise((resolve) => {
        socket.onmessage = ({ data }) => resolve(data);
        socket.onclose = () => resolve('closed');
      });
    }, url);

  expect(await open()).toBe('Hello');
  network.set('down');
  await tab.waitFor(() => window.socket.readyState === WebSocket.CLOSED);
  expect(await open()).toBe('closed');
});
