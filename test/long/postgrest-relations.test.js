// Junction tables and views, with supabase-js, against the real PostgREST.
import { afterAll, beforeAll } from 'vitest';
import { expect, test as base } from '../support/fixtures.js';
import { createDice } from './postgrest/blog.js';
import { requestOf } from './postgrest/generate.js';
import { askServer, createTally, sendAll } from './postgrest/judge.js';
import { mountApi, startDatabase } from './postgrest/server.js';

const SCHEMA = `
  create role anon;
  create schema archive;
  create table posts (id serial primary key, type text);
  create table tags (id serial primary key, location text, version int, unique (location, version));
  create table post_tags (
    post_id int references posts, tag_id int references tags, primary key (post_id, tag_id)
  );
  create view post_totals as
    select *, (select count(*) from post_tags where post_id = id) as total from posts;
  grant all on all tables in schema public to anon;
  grant all on all sequences in schema public to anon;`;
const SEED = `
  truncate posts, tags, post_tags restart identity;
  insert into posts (type) values ('First post'), ('Second post'), ('Third post');
  insert into tags (location, version) values ('Up north', 1), ('Down south', 2), ('Out west', 3);
  insert into post_tags values (1, 1), (1, 2), (2, 3);`;
const references = { 'post_tags.post_id': 'posts', 'post_tags.tag_id': 'tags' };

const servers = {};
beforeAll(async () => {
  servers.database = await startDatabase();
  servers.database.sql(SCHEMA);
  servers.api = await servers.database.startApi();
});
afterAll(() => servers.database?.close());

const test = base.extend({
  /** Runs the reads, and then cuts the server off. */
  offline: ({ start }, use) =>
    use(async (reads, options, more) => {
      servers.database.sql(SEED);
      const dialect = { extends: 'postgrest', ...options };
      const { site, tab } = await start({
        config: {
          resources: { tables: { url: '/rest/v1/:table', dialect, writes: 'queue', ...more } },
        },
      });
      mountApi(site, servers.api);
      async function ask(build) {
        const { path, ...init } = await requestOf(build);
        return tab.fetch(path, init);
      }
      for (const read of reads) await ask(read);
      site.down();
      return { site, tab, ask };
    }),
});

const all = (table, fields) => (db) => db.from(table).select(fields);
const withTags = (db) =>
  db.from('posts').select('id, tags(*)').order('id').order('id', { referencedTable: 'tags' });
const tagsIn = ({ json }) => json.map(({ tags }) => tags.map(({ id }) => id));
const unlink = (db) => db.from('post_tags').delete().match({ post_id: 1, tag_id: 2 });
const newPost = (db) => db.from('posts').insert({ type: 'New post' }).select().single();

test.for([
  ['an embed', [withTags, all('tags')]],
  ['the three tables', [all('posts'), all('tags'), all('post_tags')]],
])('embeds follow queued links, from %s', async ([, reads], { offline }) => {
  const { tab, ask } = await offline(reads, { references });
  const dice = createDice(1);
  const tally = createTally();
  const query = await requestOf(withTags);
  for (let i = 0; i < 20; i++) {
    const link = { post_id: dice.int(1, 3), tag_id: dice.int(1, 3) };
    const isLinked =
      servers.database.sql(
        `select count(*) from post_tags where (post_id, tag_id) = (${Object.values(link)})`,
      ) === '1';
    const write = dice.pick([
      (db) =>
        isLinked ? db.from('post_tags').delete().match(link) : db.from('post_tags').insert(link),
      (db) =>
        isLinked
          ? db.from('post_tags').delete().eq('post_id', link.post_id)
          : db.from('post_tags').insert([link]),
      (db) =>
        db
          .from('tags')
          .update({ version: i + 10 })
          .eq('id', link.tag_id),
    ]);
    expect((await ask(write)).source).toBe('queued');
    await askServer(servers.api, [await requestOf(write)]);
    const [[ours], [theirs]] = await Promise.all([
      tab.evaluate(sendAll, [query]),
      askServer(servers.api, [query]),
    ]);
    tally.add(query, ours, theirs);
  }
  expect(tally).toMatchObject({ right: 20, refused: [], wrong: [] });
});

test('a new post has no tags, until a queued link gives it a new one', async ({ offline }) => {
  const { ask } = await offline([all('tags'), all('posts'), withTags], { references });
  const { json: post } = await ask(newPost);
  expect(tagsIn(await ask(withTags))).toEqual([[1, 2], [3], [], []]);
  const { json: tag } = await ask((db) =>
    db.from('tags').insert({ location: 'Back east', version: 1 }).select().single(),
  );
  await ask((db) => db.from('post_tags').insert({ post_id: post.id, tag_id: tag.id }));
  const reply = await ask(withTags);
  expect(tagsIn(reply)).toEqual([[1, 2], [3], [], [tag.id]]);
  expect(reply.headers['larder-pending']).toBe('3');
  expect(reply.headers['larder-unapplied']).toBeUndefined();
});

test('with no junction declared, a new post has no tags, and a queued link is said to wait', async ({
  offline,
}) => {
  const { ask } = await offline([all('tags'), all('posts'), withTags]);
  await ask(newPost);
  expect(tagsIn(await ask(withTags))).toEqual([[1, 2], [3], [], []]);
  await ask(unlink);
  expect((await ask(withTags)).headers['larder-unapplied']).toBe('1');
});

const totalOf = (id) => (db) => db.from('post_totals').select().eq('id', id).single();
const retype = (db) => db.from('posts').update({ type: 'Edited post' }).eq('id', 1);

test('a declared view shows the writes to its table', async ({ offline }) => {
  const { ask } = await offline([all('posts'), all('post_totals')], {
    views: { post_totals: 'posts' },
  });
  await ask(retype);
  await ask((db) => db.from('posts').delete().eq('id', 3));
  const { json: post } = await ask(newPost);
  expect((await ask(totalOf(post.id))).json).toEqual(post);
  const reply = await ask((db) => db.from('post_totals').select().order('id'));
  expect(reply.json).toEqual([
    { id: 1, type: 'Edited post', total: 2 },
    { id: 2, type: 'Second post', total: 1 },
    post,
  ]);
  expect(reply.headers['larder-unapplied']).toBeUndefined();
});

test('any other says that a write waits, and invents no answer about a new row', async ({
  offline,
}) => {
  const { tab, ask } = await offline([all('posts'), all('post_totals')]);
  await ask(retype);
  expect(await ask(totalOf(1))).toMatchObject({
    json: { type: 'First post' },
    headers: { 'larder-unapplied': '1' },
  });
  const { json: post } = await ask(newPost);
  expect(await ask(totalOf(post.id))).toMatchObject({ error: 'TypeError' });
  await expect.poll(() => tab.console(`views: { post_totals: 'its table' }`)).toHaveLength(1);
  expect((await ask(all('posts'))).headers['larder-unapplied']).toBeUndefined();
});

test('the columns of an upsert may have spaces between them', async ({ offline }) => {
  const { ask } = await offline([all('tags')]);
  const row = { location: 'Up north', version: 1 };
  const reply = await ask((db) =>
    db.from('tags').upsert(row, { onConflict: 'location, version' }).select(),
  );
  expect(reply).toMatchObject({ source: 'queued', json: [{ id: 1, ...row }] });
});

test('with keepTemporaryIds, a row has the key that it was asked for by', async ({ offline }) => {
  const { site, tab, ask } = await offline([all('posts')], {}, { keepTemporaryIds: true });
  const { json: post } = await ask(newPost);
  site.up();
  await tab.evaluate(() => larder.outbox.flush());
  const byKey = (db) => db.from('posts').select().eq('id', post.id);
  expect((await ask(byKey)).json).toEqual([post]);
  expect((await ask((db) => byKey(db).single())).json).toEqual(post);
  expect((await ask((db) => db.from('posts').select('id').eq('type', post.type))).json).toEqual([
    { id: 4 },
  ]);
});
