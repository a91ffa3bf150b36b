import { expect, test } from '../support/fixtures.js';
import { build, deploy, precaching, versions } from './shell-builds.js';

test('the next online load shows a new deployment, which is then the offline one', async ({
  start,
}) => {
  const { site, tab } = await start({ files: build(1) });
  expect(await versions(tab)).toEqual([1, 1, 1]);
  deploy(site, 2);
  await tab.reload();
  expect(await versions(tab)).toEqual([2, 2, 2]);
  await tab.ready();

  site.down();
  for (const path of ['/', '/never/visited']) {
    await tab.goto(site.url(path));
    expect(await versions(tab), path).toEqual([2, 2, 2]);
  }
});

test('a file that changes under the same name is new on the next online load', async ({
  start,
}) => {
  const { site, tab } = await start({
    page: { head: '<script src="/app.js"></script>' },
    files: { 'app.js': 'window.main = 1' },
  });
  await tab.reload();
  site.write('app.js', 'window.main = 2');
  await tab.reload();
  expect(await tab.evaluate(() => window.main)).toBe(2);
  await tab.ready();
  site.down();
  await tab.reload();
  expect(await tab.evaluate(() => window.main)).toBe(2);
});

test('a page last visited before a deployment still finds its files offline', async ({ start }) => {
  const { site, tab } = await start({ files: build(1) });
  await tab.goto(site.url('/about'));
  await versions(tab);
  deploy(site, 2);
  await tab.goto(site.url());
  await versions(tab);
  await tab.ready();

  site.down();
  await tab.goto(site.url('/about'));
  expect(await versions(tab)).toBeOneOf([
    [1, 1, 1],
    [2, 2, 2],
  ]);
});

test('when the network goes between the new HTML and its files, the old app stays whole', async ({
  start,
}) => {
  const { site, tab } = await start({ files: build(1) });
  await versions(tab);
  deploy(site, 2);
  site.refuse('/assets/*');
  await tab.reload();
  await tab.ready();

  site.down();
  await tab.reload();
  expect(await versions(tab)).toEqual([1, 1, 1]);
});

test('a host that answers a removed chunk with HTML does not spoil the stored one', async ({
  start,
}) => {
  const { site, tab } = await start({ files: build(1) });
  await versions(tab);
  await tab.reload();
  site.handle('/assets/*', (_, response) => response.send(build(2)['index.html']));
  await versions(tab);

  site.down();
  await tab.reload();
  expect(await versions(tab)).toEqual([1, 1, 1]);
});

test('a new precache list brings the new lazy chunks, and keeps the data', async ({ start }) => {
  const { site, tab } = await start({ files: build(1), config: precaching(1) });
  await tab.fetch('/api/todos');
  deploy(site, 2);
  site.configure(precaching(2));
  await tab.updateWorker();

  site.down();
  expect(await versions(tab), 'the tab that was open all along').toEqual([1, 1, 1]);
  await tab.reload();
  expect(await versions(tab)).toBeOneOf([
    [1, 1, 1],
    [2, 2, 2],
  ]);
  expect(await tab.fetch('/api/todos')).toMatchObject({ source: 'cache' });

  site.up();
  site.refuse('/assets/lazy-*');
  await tab.reload();
  expect(await versions(tab)).toEqual([2, 2, 2]);
});

test.for([
  ['as it loads', undefined],
  ['by the precache', precaching(1)],
])('a file that is cut short is not stored %s', async ([, config], { serve, open }) => {
  const site = await serve({ files: build(1), config });
  const cut = site.fault('/assets/lazy-*', ({ writeHead, response }) => {
    writeHead(200, {
      'content-type': 'text/javascript',
      'content-length': 9000,
      'cache-control': 'no-store',
    });
    response.write(`export default 'a part';`.padEnd(3000), () => response.socket.end());
  });
  const tab = await open(site);
  await versions(tab);
  await cut.reached();
  await tab.reload();
  await tab.ready();

  site.down();
  expect(await versions(tab)).toEqual([1, 1, 'missing']);
});
