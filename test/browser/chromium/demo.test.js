import { spawn } from 'node:child_process';
import { randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { readdirSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { fileURLToPath } from 'node:url';
import { test as base, expect, until } from '../../support/fixtures.js';

const folder = fileURLToPath(new URL('../../../demo', import.meta.url));

const run = (env) =>
  spawn(process.execPath, [join(folder, 'start.js')], { env: { ...process.env, ...env } });

const test = base.extend({
  /** The demo's own process, on a free port and with data of its own. */
  // eslint-disable-next-line no-empty-pattern
  demo: async ({}, use) => {
    const DEMO_NAME = `test-${randomUUID()}`;
    let child, exited;
    const demo = {
      async start(PORT = new URL(demo.url).port) {
        let printed = '';
        child = run({ PORT, DEMO_NAME });
        exited = once(child, 'exit');
        child.stdout.on('data', (chunk) => (printed += chunk));
        child.stderr.pipe(process.stderr);
        const address = () => /http:\/\/127\.0\.0\.1:\d+\//.exec(printed);
        [demo.url] = await until(address, { timeout: 45_000 });
      },
      async kill() {
        child.kill('SIGKILL');
        await exited;
      },
      async tasks(user = 'a') {
        const headers = { Authorization: `Bearer demo-token-${user}` };
        return (await fetch(`${demo.url}demo/tasks`, { headers })).json();
      },
      titles: async (user) => (await demo.tasks(user)).map(({ title }) => title),
      name: DEMO_NAME,
    };
    try {
      await demo.start('0');
      await use(demo);
    } finally {
      await demo.kill();
      rmSync(join(folder, '.cache', DEMO_NAME), { recursive: true, force: true });
    }
  },

  /** A first visit, left open until both resources are primed. */
  visitor: async ({ demo, browser }, use) => {
    const tab = await browser.newTab(demo.url);
    const { page } = tab;
    const all = (selector) => page.$$eval(selector, (found) => found.map((one) => one.textContent));
    const click = (selector) => page.locator(selector).click();
    const sees = (selector) => expect.poll(() => all(selector));

    await tab.ready();
    await tab.waitFor(() => navigator.serviceWorker.controller?.state === 'activated');
    await tab.evaluate(() => larder.inspect());
    await click('larder-inspector >>> #Entries');
    await sees('larder-inspector >>> #Entries-page [part=name]').toEqual(
      expect.arrayContaining(['/api/projects', '/api/tasks']),
    );
    await click('larder-inspector >>> header button');

    await use({
      tab,
      click,
      sees,
      async network(value) {
        await click(`#network [value=${value}]`);
        const current = async () => (await fetch(`${demo.url}demo/network`)).json();
        await expect.poll(current).toEqual({ network: value });
      },
      async submit(selector, value) {
        await page.locator(selector).fill(value);
        await page.keyboard.press('Enter');
      },
    });
  },
});

test('the app has no Larder code in it', () => {
  for (const part of ['app', 'ui']) {
    const files = readdirSync(join(folder, part), { recursive: true });
    for (const file of files.filter((name) => name.endsWith('.ts'))) {
      expect(readFileSync(join(folder, part, file), 'utf8')).not.toMatch(/larder|\/controls\//i);
    }
  }
});

test('the server explains a bad port, refuses bad calls and has a way back up', async ({
  demo,
}) => {
  const { port } = new URL(demo.url);
  for (const [PORT, advice] of [
    [port, `Port ${port} is taken. Choose another: PORT=`],
    ['eighty', 'Give a number'],
  ]) {
    const second = run({ PORT, DEMO_NAME: demo.name });
    const [message, [code]] = await Promise.all([text(second.stderr), once(second, 'exit')]);
    expect(message).toContain(advice);
    expect(code).toBe(1);
  }

  const setNetwork = (body) => fetch(`${demo.url}demo/network`, { method: 'PUT', body });
  expect((await fetch(`${demo.url}api/tasks`)).status).toBe(401);
  expect((await setNetwork('{')).status).toBe(400);
  await setNetwork('{"network":"down"}');
  await expect(fetch(demo.url)).rejects.toThrow();
  expect(await (await fetch(`${demo.url}demo/online`)).text()).toContain('<title>Larder demo');
});

test('it leads to the site inspections, which share its switch', async ({ demo }) => {
  expect(await (await fetch(demo.url)).text()).toContain('href="/demo/inspections"');
  const page = await fetch(`${demo.url}demo/inspections`);
  expect(await page.text()).toContain('<h1>Site inspections</h1>');
  await fetch(`${demo.url}demo/network`, { method: 'PUT', body: '{"network":"down"}' });
  await expect(fetch(page.url)).rejects.toThrow('fetch failed');
});

test('it leads to the blog, which is behind the same switch', async ({
  demo,
  visitor,
  browser,
}) => {
  const blog = await browser.newTab(
    await visitor.tab.evaluate(() => document.querySelector('#blog').href),
  );
  await blog.ready();
  const url = await blog.evaluate(() => location.href);
  expect(url).not.toContain(demo.url);
  await visitor.tab.page.bringToFront();
  await visitor.network('down');
  await expect(fetch(url)).rejects.toThrow();
  await blog.reload();
  expect(await blog.waitFor(() => document.querySelector('h1')?.textContent)).toBe('Kitchen notes');
});

test('with the server killed, the app reloads, browses and writes', async ({ demo, visitor }) => {
  const { tab, click, sees, submit } = visitor;
  await demo.kill();
  await tab.reload();
  await sees('#network-note').toEqual([expect.stringContaining('not running')]);
  await sees('.task a').toContain('Download the maps');

  await click('.pager ::-p-text(Next)');
  await sees('.pager span').toEqual(['Page 2 of 3']);
  await submit('.filters [type=search]', 'jam');
  await sees('.task a').toEqual(['Label the plum jam']);
  await sees('#request-log .badge').toEqual(expect.arrayContaining(['cache', 'derived']));
  await click('.task a');
  await sees('.outlet h2').toEqual(['Label the plum jam']);
  await tab.reload();
  await sees('.outlet h2').toEqual(['Label the plum jam']);

  await click('nav [href="/projects"]');
  await sees('.outlet h2').toEqual(['Projects']);
  await submit('.add input', 'Attic');
  await click('.projects ::-p-text(Attic)');
  await sees('.outlet h2').toEqual(['Attic']);
  await submit('.add input', 'Find the ladder');
  await sees('.task a').toEqual(['Find the ladder']);
  await sees('#outbox-log .badge').toEqual(['queued', 'queued']);

  await demo.start();
  await sees('#outbox-log .badge').toContain('sent');
  await sees('#outbox-tally').toEqual(['Empty']);
  expect((await demo.tasks()).at(-1)).toMatchObject({ title: 'Find the ladder', projectId: 4 });
  await sees('.task a[href="/tasks/21"]').toEqual(['Find the ladder']);
  expect(await tab.console('Content Security Policy')).toEqual([]);
});

test('a rename on both sides is held until the user chooses', async ({ demo, visitor }) => {
  const { tab, click, sees, network, submit } = visitor;
  await network('down');
  await click('.task [href="/tasks/8"]');
  await submit('.details input', 'Feed it rye');
  await sees('.outlet h2').toEqual(['Feed it rye']);
  await tab.waitFor(() => document.querySelector('#server-task').value === '8');
  await submit('#server-edit input', 'Feed it spelt');
  await expect.poll(demo.titles).toContain('Feed it spelt');

  await network('online');
  await sees('#outbox-log .badge').toEqual(['held']);
  await click('larder-status >>> [part=summary]');
  await click('larder-status >>> [part~=keep-theirs]');
  await sees('.outlet h2').toEqual(['Feed it spelt']);
  await sees('#outbox-tally').toEqual(['Empty']);
});

test('one user’s tasks and writes never reach the other', async ({ demo, visitor }) => {
  const { click, sees, network, submit } = visitor;
  await network('down');
  await submit('.add input', 'Only for A');
  await sees('.task a').toContain('Only for A');

  await click('#user [value=B]');
  await sees('.problem').toEqual([expect.stringContaining('cannot be reached')]);
  await sees('.task a').toEqual([]);
  await sees('#outbox-log li').toEqual([]);

  await network('online');
  await sees('.task a').toContain('Measure the loading bay');
  await click('#user [value=A]');
  await expect.poll(demo.titles).toContain('Only for A');
  expect(await demo.titles('b')).not.toContain('Only for A');
});

test('on a flaky network, each new task arrives once', async ({ demo, visitor }) => {
  const { sees, network, submit } = visitor;
  const added = ['First', 'Second', 'Third'];
  await network('flaky');
  for (const title of added) {
    await submit('.add input', title);
    await sees('.task a').toContain(title);
  }
  await network('online');
  await sees('#outbox-tally').toEqual(['Empty']);
  await expect.poll(async () => (await demo.titles()).slice(20)).toEqual(added);
});

test('on a slow network the store answers, and a phone fits it all', async ({ visitor }) => {
  const { tab, click, sees, network } = visitor;
  await tab.resize(320, 640);
  await network('slow');
  await click('.filters [value=done]');
  await sees('.count').toEqual(['5 tasks']);
  await sees('#request-log .badge').toContain('derived');
  expect(await tab.evaluate(() => document.documentElement.scrollWidth)).toBeLessThanOrEqual(320);
});

test('the inspector suggests a configuration for the app, to copy', async ({ demo, visitor }) => {
  const { page } = visitor.tab;
  const inside = (selector) => page.locator(`larder-inspector >>> ${selector}`);
  const textOf = (selector) =>
    inside(selector)
      .map((found) => found.textContent)
      .wait();
  const permissions = ['clipboard-read', 'clipboard-sanitized-write'];
  await page.browserContext().overridePermissions(new URL(demo.url).origin, permissions);
  await page.locator('#inspect').click();
  await inside('button::-p-text(Suggest a configuration)').click();
  await inside('button::-p-text(Copy)').click();
  await expect.poll(() => textOf('.suggestion [role=status]')).toContain('Copied');

  const script = await page.evaluate(() => navigator.clipboard.readText());
  expect(script).toBe(await textOf('pre'));
  expect(script).toMatch(/url: '\/api\/tasks',[^}]*'json-server'/);
  expect(script).not.toMatch(/demo-token|\/demo\//);
});
