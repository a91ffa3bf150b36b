import { spawn } from 'node:child_process';
import { randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { readdirSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { fileURLToPath } from 'node:url';
import { readOutbox, waitForLarder, waitForSync } from 'larder-sw/testing';
import {
  clickInList,
  outOfReach,
  PATIENT,
  useSmallPhone,
  watchReadsOf,
} from '../../support/demo-pages.js';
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
      rename: (id, title) =>
        fetch(`${demo.url}demo/tasks/${id}`, {
          method: 'PATCH',
          headers: { Authorization: 'Bearer demo-token-a' },
          body: JSON.stringify({ title }),
        }),
      setNetwork: (body) =>
        fetch(`${demo.url}demo/network`, { method: 'PUT', body: JSON.stringify(body) }),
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

    const reads = await watchReadsOf(tab);
    await sees('.task a').toContain('Download the maps');
    await waitForLarder(tab, PATIENT);

    await use({
      tab,
      click,
      sees,
      reads,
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
    await reads.assertNoneRefused();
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
  await waitForLarder(blog, PATIENT);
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
  await clickInList(tab, '.task a');
  await sees('.outlet h2').toEqual(['Label the plum jam']);
  await tab.reload();
  await sees('.outlet h2').toEqual(['Label the plum jam']);

  await click('nav [href="/projects"]');
  await sees('.outlet h2').toEqual(['Projects']);
  await submit('.add input', 'Attic');
  await sees('.projects h3').toContain('Attic');
  await clickInList(tab, '.projects li:last-child a');
  await sees('.outlet h2').toEqual(['Attic']);
  await submit('.add input', 'Find the ladder');
  await sees('.task a').toEqual(['Find the ladder']);
  await sees('#outbox-log .badge').toEqual(['queued', 'queued']);

  // A line says "sent" for three seconds, which a busy machine could miss.
  await tab.evaluate(() => {
    const log = document.querySelector('#outbox-log');
    const look = () => (window.hasShownSent ||= !!log.querySelector('[data-source=sent]'));
    new MutationObserver(look).observe(log, { subtree: true, attributes: true });
  });
  await demo.start();
  await waitForSync(tab, PATIENT);
  await tab.waitFor(() => window.hasShownSent);
  await sees('#outbox-tally').toEqual(['Empty']);
  expect((await demo.tasks()).at(-1)).toMatchObject({ title: 'Find the ladder', projectId: 4 });
  await sees('.task a[href="/tasks/21"]').toEqual(['Find the ladder']);
  expect(await tab.console('Content Security Policy')).toEqual([]);
});

test('a rename on both sides is held until the user chooses', async ({ demo, visitor }) => {
  const { tab, click, sees, network, submit } = visitor;
  await network('down');
  await clickInList(tab, '#task-8');
  await tab.page.locator('.details textarea').fill('Rye only.');
  await submit('.details input', 'Feed it rye');
  await sees('.outlet h2').toEqual(['Feed it rye']);
  await tab.waitFor(() => document.querySelector('#server-task').value === '8');
  await submit('#server-edit input', 'Feed it spelt');
  await expect.poll(demo.titles).toContain('Feed it spelt');

  await network('online');
  await sees('#outbox-log .badge').toEqual(['held']);
  await click('larder-status >>> [part=summary]');
  const asksAbout = (theirs) =>
    sees('larder-status >>> [part=difference] [part=detail]').toEqual([
      `title: yours is “Feed it rye”, theirs is “${theirs}”`,
    ]);
  await asksAbout('Feed it spelt');

  // A choice is about the value that was shown, so a newer one is asked about too.
  await demo.rename(8, 'Feed it oats');
  await click('larder-status >>> [part~=keep-mine]');
  await asksAbout('Feed it oats');
  await click('larder-status >>> [part~=keep-theirs]');
  await sees('#outbox-tally').toEqual(['Empty']);
  await sees('.outlet h2').toEqual(['Feed it oats']);
  expect((await demo.tasks())[7]).toMatchObject({ title: 'Feed it oats', notes: 'Rye only.' });
});

test('a tick keeps the focus in the list, and each write is named by its task', async ({
  demo,
  visitor,
}) => {
  const { tab, click, sees, network, submit } = visitor;
  await network('down');
  await click('.filters [value=open]');
  await sees('.count').toEqual(['15 tasks']);
  await submit('.add input', 'Buy string');
  await sees('.count').toEqual(['16 tasks']);
  // What the space bar does, in one step, since the list may be drawn anew between two.
  await tab.evaluate(() => {
    document.querySelector('.task input').focus();
    document.activeElement.click();
  });
  await sees('.count').toEqual(['15 tasks']);
  expect(await tab.evaluate(() => document.activeElement.ariaLabel)).toBe(
    'Done: Download the maps',
  );

  await clickInList(tab, '#task-1');
  await click('.details .danger');
  await sees('#outbox-log .remark').toEqual([
    'Buy string',
    'Done: Buy string',
    'Download the maps',
  ]);
  await demo.rename(1, 'Print the maps');
  await click('larder-status >>> [part=summary]');
  await sees('larder-status >>> [part=name]').toEqual([
    'Add “Buy string”',
    'Change “Buy string”',
    'Delete “Download the maps”',
  ]);
  await demo.setNetwork({ network: 'online' });
  await expect(waitForSync(tab, PATIENT)).rejects.toThrow(/DELETE .* is held: conflict in title/);
  await sees('larder-status >>> [part=difference] [part=detail]').toEqual([
    'You deleted this. Its title is now “Print the maps”',
  ]);
});

test('one user’s tasks and writes never reach the other', async ({ demo, visitor }) => {
  const { tab, click, sees, reads, network, submit } = visitor;
  await sees('#server-task option').toContain('Download the maps');
  await submit('#server-edit input', 'Secret title');
  await sees('.task a').toContain('Secret title');
  await sees('#server-note').toEqual([expect.stringContaining('Secret title')]);
  await tab.page.locator('#server-edit input').fill('Secret draft');
  await network('down');
  await submit('.add input', 'Only for A');
  await sees('.task a').toContain('Only for A');
  await submit('.filters [type=search]', 'secret');
  await sees('.task a').toEqual(['Secret title']);

  await click('#user [value=B]');
  await sees('.problem').toEqual([expect.stringContaining('cannot be reached')]);
  await sees('.task a').toEqual([]);
  await sees('#outbox-log li').toEqual([]);
  expect(await readOutbox(tab, PATIENT)).toEqual([]);
  const everything = () =>
    [
      location,
      document.body.innerHTML,
      ...[...document.querySelectorAll('input')].map(({ value }) => value),
    ].join();
  expect(await tab.evaluate(everything)).not.toMatch(/secret|Only for A|sourdough/i);

  await network('online');
  await sees('.task a').toContain('Measure the loading bay');
  // Nothing was stored for the second user.
  expect(await reads.takeRefused()).not.toEqual([]);
  await click('#user [value=A]');
  await expect.poll(demo.titles).toContain('Only for A');
  expect(await demo.titles('b')).not.toContain('Only for A');
});

test('on a flaky network, each new task arrives once', async ({ demo, visitor }) => {
  const { tab, sees, network, submit } = visitor;
  const added = ['First', 'Second', 'Third'];
  await network('flaky');
  for (const title of added) {
    await submit('.add input', title);
    await sees('.task a').toContain(title);
  }
  await network('online');
  await waitForSync(tab, PATIENT);
  expect((await demo.titles()).slice(20)).toEqual(added);
});

test('on a slow network the store answers, and a phone fits it all', async ({ demo, visitor }) => {
  const { tab, click, sees } = visitor;
  await useSmallPhone(tab);
  // On a busy machine, the usual four seconds could be over before Larder has given up.
  await demo.setNetwork({ network: 'slow', delay: 600_000 });
  await click('.filters [value=done]');
  await sees('.count').toEqual(['5 tasks']);
  await sees('#request-log .badge').toContain('derived');

  await demo.setNetwork({ network: 'down' });
  await sees('larder-status >>> [part=label]').toEqual(['Offline']);
  await expect.poll(() => tab.evaluate(outOfReach)).toEqual([]);
  await clickInList(tab, '.task a');
  await sees('.details .primary').toEqual(['Save']);
  await expect.poll(() => tab.evaluate(outOfReach)).toEqual([]);
  await click('#inspect');
  await click('larder-inspector >>> #Outbox');
  await sees('larder-inspector >>> [aria-selected=true]').toEqual(['Outbox']);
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
  expect(script).not.toMatch(/demo-token|\/demo\/|tasks2/);
});
