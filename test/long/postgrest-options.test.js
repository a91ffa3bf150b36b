// A resource's options, with supabase-js, against the real PostgREST.
import { afterAll, beforeAll } from 'vitest';
import { expect, test as base } from '../support/fixtures.js';
import { appIn } from '../support/outbox-fixtures.js';
import { requestOf } from './postgrest/generate.js';
import { mountApi, startDatabase } from './postgrest/server.js';

const SCHEMA = `
  create role anon;
  create schema archive;
  create table people (id serial primary key, name text);
  create table posts (
    id serial primary key, title text, note text, likes int not null default 0,
    done boolean not null default false, written_by int references people
  );
  create view open_posts as select * from posts where not done;
  create function add_like(post_id int) returns void language sql
    as $$ update posts set likes = likes + 1 where id = post_id $$;
  create function bin(id int) returns void language sql as $$ delete from posts where posts.id = bin.id $$;
  grant all on all tables in schema public to anon;
  grant all on all sequences in schema public to anon;`;
const SEED = `
  truncate posts, people restart identity;
  insert into people (name) values ('First person'), ('Second person');
  insert into posts (title, done, written_by) values ('One', false, 1), ('Two', true, 1), ('Three', false, 1);`;

const servers = {};
beforeAll(async () => {
  servers.database = await startDatabase();
  servers.database.sql(SCHEMA);
  servers.api = await servers.database.startApi();
});
afterAll(() => servers.database?.close());
const sql = (text) => servers.database.sql(text);

const test = base.extend({
  /** Runs the reads, and then cuts the server off. `options` is the source of more options for `posts`. */
  offline: ({ start }, use) =>
    use(async (reads, options) => {
      sql(SEED);
      const table = (name) => `url: '/rest/v1/${name}', dialect: 'postgrest', writes: 'queue'`;
      const { site, tab } = await start({
        config: `{ resources: { people: { ${table('people')} }, posts: { ${table('posts')}, ${options} } } }`,
      });
      mountApi(site, servers.api);
      async function ask(build) {
        const { path, ...init } = await requestOf(build);
        return tab.fetch(path, init);
      }
      for (const read of reads) await ask(read);
      const outage = site.down();
      const app = appIn(tab);
      async function sync() {
        outage.release();
        await app.flush();
        await expect.poll(() => app.flush().then(app.states).then(String)).not.toMatch(/pending/);
      }
      return { site, ask, app, sync };
    }),
});

const all = (table, fields) => (db) => db.from(table).select(fields).order('id');
const edit = (id, values) => (db) => db.from('posts').update(values).eq('id', id);
const column = ({ json }, name) => json.map((row) => row[name]);

test('under conflicts: hold, an edit of a field that somebody else has changed waits', async ({
  offline,
}) => {
  const { ask, app, sync } = await offline([all('posts')], `conflicts: 'hold'`);
  await ask(edit(1, { title: 'Mine' }));
  await ask(edit(1, { title: 'Mine again' }));
  await ask(edit(2, { title: 'Mine' }));
  await ask(edit(2, { title: 'Mine again' }));
  await ask((db) => db.from('posts').delete().eq('id', 3));
  sql(`update posts set title = 'Theirs' where id = 1; update posts set note = 'Theirs' where id = 2;
       update posts set likes = 5 where id = 3`);
  await sync();

  expect(sql(`select string_agg(concat(title, '/', note), ' ' order by id) from posts`)).toBe(
    'Theirs/ Mine again/Theirs Three/',
  );
  const [first, second, third] = await app.outbox();
  expect([first, second, third].map(({ reason }) => reason)).toEqual([
    'conflict',
    'dependency',
    'conflict',
  ]);
  expect(first.conflict).toMatchObject({
    fields: ['title'],
    base: { title: 'One' },
    theirs: { title: 'Theirs' },
  });
  await app.retry(first.id);
  await app.retry(third.id);
  await expect.poll(app.outbox).toEqual([]);
  expect(sql(`select string_agg(title, ' ' order by id) from posts`)).toBe('Mine again Mine again');
});

test('a function settles a conflict, and reads show what it chose', async ({ offline }) => {
  const { site, ask, sync } = await offline(
    [all('posts')],
    'conflicts: ({ merged, mine, theirs }) => ({ ...merged, title: `${theirs.title}, ${mine.title}` })',
  );
  await ask(edit(1, { title: 'Mine' }));
  sql(`update posts set title = 'Theirs' where id = 1`);
  await sync();
  expect(sql('select title from posts where id = 1')).toBe('Theirs, Mine');
  site.down();
  expect(column(await ask(all('posts')), 'title')).toEqual(['Theirs, Mine', 'Two', 'Three']);
});

test('with no conflicts option, a replay makes no read', async ({ offline }) => {
  const { site, ask, sync } = await offline([all('posts')], '');
  await ask(edit(1, { title: 'Mine' }));
  await sync();
  expect(
    site
      .requests('GET /rest/v1/posts')
      .filter(({ url, status }) => status && url.includes('id=eq')),
  ).toEqual([]);
  expect(sql('select title from posts where id = 1')).toBe('Mine');
});

test('a procedure that is declared as an action is queued, shows, and runs once', async ({
  offline,
}) => {
  const { site, ask, sync } = await offline(
    [all('posts')],
    `actions: { 'POST rpc/add_like/:post_id': (post) => ({ likes: post.likes + 1 }), 'POST rpc/bin': null }`,
  );
  const made = await ask((db) =>
    db.from('posts').insert({ title: 'New', likes: 0 }).select().single(),
  );
  for (const id of [1, 1, made.json.id])
    expect(await ask((db) => db.rpc('add_like', { post_id: id }))).toMatchObject({
      status: 204,
      source: 'queued',
    });
  await ask((db) => db.rpc('bin', { id: 2 }));
  expect(column(await ask(all('posts', 'id, likes')), 'likes')).toEqual([2, 0, 1]);
  await sync();
  expect(sql(`select string_agg(likes::text, ' ' order by id) from posts`)).toBe('2 0 1');

  await ask((db) => db.rpc('add_like', { post_id: 3 }));
  site.down();
  expect(column(await ask(all('posts', 'id, likes')), 'likes')).toEqual([2, 1, 1]);
});

test.for([`{ author: { resource: 'people', key: 'written_by' } }`, `{ written_by: 'people' }`])(
  'relations: %s names a foreign key',
  async (relations, { offline }) => {
    const { ask } = await offline([all('posts'), all('people')], `relations: ${relations}`);
    await ask(edit(2, { written_by: 2 }));
    const reply = await ask(all('posts', 'id, author:people(name)'));
    expect(column(reply, 'author').map(({ name }) => name[0])).toEqual(['F', 'S', 'F']);
  },
);

test('rows enter and leave a view by the function in lists', async ({ offline }) => {
  const { ask, sync } = await offline(
    [all('posts'), all('open_posts')],
    `lists: { '/rest/v1/open_posts': (post) => !post.done }`,
  );
  await ask(edit(1, { done: true }));
  await ask(edit(2, { done: false }));
  await ask((db) => db.from('posts').insert({ title: 'New', done: false }));
  const shown = column(await ask(all('open_posts')), 'title');
  await sync();
  expect(shown).toEqual(['Two', 'Three', 'New']);
  expect(column(await ask(all('open_posts')), 'title')).toEqual(shown);
});

test('a view that only the server can judge shows edits, and says that rows may enter or leave it', async ({
  offline,
}) => {
  const { ask } = await offline([all('open_posts')], `lists: { '/rest/v1/open_posts': true }`);
  await ask(edit(1, { title: 'Edited' }));
  await ask((db) => db.from('posts').insert({ title: 'New' }));
  const reply = await ask(all('open_posts'));
  expect([column(reply, 'title'), reply.headers['larder-unapplied']]).toEqual([
    ['Edited', 'Three'],
    '2',
  ]);
});

test.for([
  ['a column that was not selected', all('posts', 'id, title')],
  ['a row that only a view has', all('open_posts')],
])(
  'an action that needs %s makes nothing up, and reads say that it waits',
  async ([, read], { offline }) => {
    const { ask, sync } = await offline(
      [read],
      `actions: { 'POST rpc/add_like/:post_id': (post) => ({ likes: post.likes + 1 }) },
     lists: { '/rest/v1/open_posts': (post) => !post.done }`,
    );
    const before = await ask(read);
    await ask((db) => db.rpc('add_like', { post_id: 1 }));
    expect(await ask(read)).toMatchObject({
      json: before.json,
      headers: { 'larder-unapplied': '1' },
    });
    await sync();
    expect(sql('select likes from posts where id = 1')).toBe('1');
  },
);
