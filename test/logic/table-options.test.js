import { expect, test } from '../support/fixtures.js';

test.for([
  [{ dialect: { extends: 'postgrest', collation: 'en' } }, 'resources.tables.dialect.collation'],
  [{ put: 'keeps' }, 'resources.tables.put: does not apply to "postgrest"'],
  [{ actions: { 'POST rpc/like': {} } }, 'resources.tables.actions: is about one table'],
  [{ url: '/rest/v1/posts', actions: { 'POST like': {} } }, '"POST like" is not a procedure'],
  [{ url: '/rest/v1/posts', lists: { '/api/feed': true } }, 'is not a view beside the table'],
  [{ onUnsure: 'look-first' }, 'resources.tables.onUnsure'],
])(
  'with PostgREST, the mistake in %j is named at start',
  async ([options, words], { serve, browser }) => {
    const tables = { url: '/rest/v1/:table', dialect: 'postgrest', ...options };
    const site = await serve({ config: { resources: { tables } } });
    const tab = await browser.newTab(site.url());
    await tab.ready();
    await expect.poll(() => tab.console(words)).toHaveLength(1);
  },
);
