/** What `larder-sw/testing` does that needs no browser. */
import { createServer, request } from 'node:http';
import { text } from 'node:stream/consumers';
import * as testing from 'larder-sw/testing';
import { expect, onTestFinished, test } from 'vitest';
import { listen, shut } from '../support/site/listen.js';

const { readOutbox, startNetwork, waitForLarder, waitForSync, watchReads } = testing;

async function begin(serve = (_, response) => response.end('Hello')) {
  const server = createServer(serve);
  const url = `http://127.0.0.1:${await listen(server)}/`;
  const network = await startNetwork();
  onTestFinished(() => Promise.all([network.close(), shut(server)]));
  const send = ({ path = url, body, ...options } = {}) =>
    new Promise((resolve, reject) =>
      request(network.proxy.server, { path, ...options }, resolve)
        .on('error', reject)
        .end(body),
    );
  const status = (options) =>
    send(options).then(
      (reply) => reply.resume().statusCode,
      () => 'cut',
    );
  return { network, server, url, send, status };
}

test('a request and its reply pass unchanged, on a connection that is not kept', async () => {
  const { send, url } = await begin(async (incoming, response) => {
    const { method, url, headers } = incoming;
    response.writeHead(418, { 'Set-Cookie': ['a=1', 'b=2'] });
    response.end(JSON.stringify({ method, url, headers, body: await text(incoming) }));
  });
  const headers = { Host: 'app.test', Cookie: 'c=3', 'Proxy-Connection': 'keep-alive' };
  const reply = await send({ path: `${url}a/../b?q='`, method: 'PUT', headers, body: 'Tea' });
  expect(reply.statusCode).toBe(418);
  expect(reply.headers).toMatchObject({ 'set-cookie': ['a=1', 'b=2'], connection: 'close' });
  expect(JSON.parse(await text(reply))).toEqual({
    method: 'PUT',
    url: "/a/../b?q='",
    headers: { host: 'app.test', cookie: 'c=3', connection: 'close', 'content-length': '3' },
    body: 'Tea',
  });
});

test('flaky has a fixed order, and a lost reply has reached the server', async () => {
  let reached = 0;
  const { network, url, status } = await begin((_, response) => response.end(`${++reached}`));
  network.set('flaky');
  const seen = [];
  for (let i = 0; i < 7; i++) seen.push(await status({ path: url + i }));
  expect(seen).toEqual(['cut', 200, 503, 200, 200, 'cut', 200]);
  expect(reached).toBe(5);
});

test('flaky lets the retry of a failed request through', async () => {
  const { network, url, status } = await begin();
  network.set('flaky');
  const seen = [];
  for (const name of ['a', 'b', 'a', 'c']) seen.push(await status({ path: url + name }));
  expect(seen).toEqual(['cut', 200, 200, 503]);
});

test('slow waits for its delay', async () => {
  const { network, status } = await begin();
  network.set('slow', { delay: '200ms' });
  const started = performance.now();
  expect(await status()).toBe(200);
  expect(performance.now() - started).toBeGreaterThan(190);
});

test('a stream’s headers come at once, and an outage ends it', async () => {
  const { network, send } = await begin((_, response) => response.flushHeaders());
  const reply = await send();
  network.set('down');
  await expect(text(reply)).rejects.toThrow('aborted');
});

test('a server that is not there gives no reply, as without a proxy', async () => {
  const { server, status } = await begin();
  await shut(server);
  expect(await status()).toBe('cut');
});

test('it says so when it is taken for the site, or no browser has used it', async () => {
  const { send } = await begin();
  expect(await text(await send({ path: '/' }))).toContain('This is a proxy');
  const unused = await startNetwork();
  unused.set('down');
  await expect(unused.close()).rejects.toThrow('No request came through the network');
  expect(() => unused.set('online')).toThrow('has been closed');
});

const silentPage = { evaluate: () => new Promise(() => {}) };

test.for([
  ["'offline' is not one of online, slow, flaky, down", (network) => network.set('offline')],
  ['only "slow" has a delay', (network) => network.set('down', { delay: 5 })],
  ['takes the options { delay }, and was given 500', (network) => network.set('slow', 500)],
  ['delay is -1', (network) => network.set('slow', { delay: -1 })],
  ['waitForLarder takes a Playwright page, and undefined has no', () => waitForLarder()],
  ['has no addInitScript()', () => watchReads(silentPage)],
  ["timeout is 'soon'", () => waitForSync(silentPage, { timeout: 'soon' })],
  ['was given { timeOut: 5 }', () => readOutbox(silentPage, { timeOut: 5 })],
])('bad input is refused: %s', async ([message, misuse]) => {
  const { network } = await begin();
  await expect(async () => misuse(network)).rejects.toMatchObject({
    code: 'bad-argument',
    message: expect.stringContaining(message),
  });
});

test('a page that never answers does not hang the test', async () => {
  await expect(waitForSync(silentPage, { timeout: 100 })).rejects.toMatchObject({
    code: 'timeout',
    message: expect.stringContaining('waitForSync gave up after 0.1 s. The page or its worker'),
  });
});
