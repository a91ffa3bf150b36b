// What the engine must not answer, and cases that generated queries seldom meet.
// The comparison with the real server is test/long/postgrest-queries.test.js.
import { expect, test } from 'vitest';
import { checkConfig } from '../../../src/core/config/check.js';
import { engine } from '../../../src/backends/postgrest/engine.js';
import { checkOptions } from '../../../src/core/config/table-options.js';

const call = (method, path, headers = {}) => ({ method, url: `http://db.test/${path}`, headers });
const tableIn = (path) => path.split('?')[0];

/** A reply is `[path, rows, total]`, and a pending write `[method, path, body]`. */
function device(replies, writes = [], options = {}) {
  const snapshots = replies.map(([path, rows, total = rows.length], i) => ({
    call: call('GET', path),
    time: i + 1,
    status: 200,
    headers: { 'content-range': `*/${total}` },
    text: typeof rows === 'string' ? rows : JSON.stringify(rows),
  }));
  const statements = writes.map(([method, path, body = null]) => ({ ...call(method, path), body }));
  const of = (name) => ({
    snapshots: snapshots.filter((_, i) => tableIn(replies[i][0]) === name),
    writes: statements
      .filter((_, i) => tableIn(writes[i][1]) === name)
      .map((statement) => ({ statement })),
  });
  const answer = (path) => engine.answer(call('GET', path), { options, of, isUnsent: () => false });
  const read = (path) => {
    const { result } = answer(path);
    return result ? JSON.parse(result.text) : 'refused';
  };
  return { answer, read, ids: (path) => read(path).map?.(({ id }) => id) ?? 'refused' };
}

const rowsOf = (name, values) => values.map((value, i) => ({ id: i + 1, [name]: value }));

test('a reply is the whole table only on evidence', () => {
  const rows = rowsOf('n', [5, 6, 7]);
  const ids = (replies, options) => device(replies, [], options).ids('t?n=gt.5');
  expect(ids([['t', rows, '*']])).toBe('refused');
  expect(ids([['t', rows, 4]])).toBe('refused');
  expect(ids([['t', rows, '*']], { maxRows: 3 })).toBe('refused');
  expect(ids([['t', rows, 3]])).toEqual([2, 3]);
  expect(ids([['t', rows, '*']], { maxRows: 1000 })).toEqual([2, 3]);
  expect(
    ids([
      ['t', rows, '*'],
      ['t?n=gt.5', rows.slice(1), '*'],
    ]),
  ).toEqual([2, 3]);
});

test.each([
  [undefined, 'refused'],
  ['binary', [2, 3, 1]],
  ['icu', [3, 1, 2]],
  // glibc passes over the space, and ICU does not.
  ['locale', 'refused'],
])('with the collation %s, text is in the order %j', (collation, expected) => {
  const { ids } = device([['t', rowsOf('s', ['ab', 'Zoo', 'a c'])]], [], { collation });
  expect(ids('t?order=s')).toEqual(expected);
});

test('what may be an enum is sorted only as declared or seen', () => {
  const rows = rowsOf('s', ['high', 'low', 'mid']);
  const ids = (replies, options) =>
    device(replies, [], { collation: 'icu', ...options }).ids('t?order=s.desc');
  expect(ids([['t', rows]])).toBe('refused');
  expect(ids([['t', rows]], { types: { 't.s': 'text' } })).toEqual([3, 2, 1]);
  expect(ids([['t', rows]], { types: { 't.s': ['low', 'mid', 'high'] } })).toEqual([1, 3, 2]);
  expect(ids([['t?order=s', [rows[1], rows[2], rows[0]]]])).toEqual([1, 3, 2]);
});

test('what may be an enum is filtered only by labels that the server is known to take', () => {
  const rows = rowsOf('s', ['open', 'done', 'open', 'done']);
  const whole = ['t', rows];
  expect(device([whole]).ids('t?s=eq.done')).toEqual([2, 4]);
  for (const query of ['s=eq.late', 's=in.(open,late)', 's=neq.late', 'or=(id.eq.1,s.eq.late)'])
    expect(device([whole]).ids(`t?${query}`), query).toBe('refused');
  expect(device([whole, ['t?s=eq.late', []]]).ids('t?s=in.(open,late)')).toEqual([1, 3]);
  expect(device([whole], [['PATCH', 't?id=eq.1', { s: 'late' }]]).ids('t?s=eq.late')).toEqual([1]);
  expect(device([whole], [], { types: { 't.s': 'text' } }).ids('t?s=eq.late')).toEqual([]);
  // Names are single words too, but each comes once.
  expect(device([['t', rowsOf('s', ['ash', 'elm', 'oak'])]]).ids('t?s=eq.yew')).toEqual([]);
});

test('a reply that contradicts the declared collation withdraws it', () => {
  const sorted = rowsOf('s', ['A b', 'Z b', 'a b', 'c b', 'd b']);
  const { ids } = device([['t?order=s', sorted]], [], { collation: 'icu' });
  expect(ids('t?s=gt.c b')).toEqual([5]);
  expect(ids('t?s=gt.b')).toBe('refused');
});

test.each([
  'n=eq.1.5',
  'n=eq.x',
  'n=gt.99999999999',
  'n=like.1*',
  'n=is.true',
  'nothing=eq.1',
  'select=nothing',
  'order=nothing',
  'day=eq.2024-02-30',
  'day=lt.tomorrow',
  'span=eq.1 day',
  's=fts.a',
  's=like.a\\',
  's->x=eq.1',
  'select=n::text',
  'select=n.sum()',
  'select=count',
  'limit=1',
  'limit=-1',
  'or=(n.eq.1',
  `or=${'(or'.repeat(5000)}(n.eq.1${')'.repeat(5001)}`,
])('the server may refuse or reshape %.40s, so it is not answered', (query) => {
  const row = { n: 1, s: 'a', day: '2024-01-01', span: '24:00:01.5' };
  const { ids } = device([['t', [1, 2].map((id) => ({ id, ...row }))]]);
  expect(ids('t?n=eq.1')).toEqual([1, 2]);
  expect(ids(`t?${query}`)).toBe('refused');
});

test('large numbers keep their digits, and times of day compare as such', () => {
  const text = '[{"id":9007199254740992,"at":"09:00:00"},{"id":9007199254740993,"at":"10:30:00"}]';
  const { answer } = device([['t', text, 2]]);
  for (const filter of ['id=eq.9007199254740993', 'id=gt.9007199254740992', 'at=eq.10:30'])
    expect(answer(`t?select=id&${filter}`).result.text).toBe('[{"id":9007199254740993}]');
});

test('a pattern of many wildcards takes no time', () => {
  const { ids } = device([['t', rowsOf('s', ['a'.repeat(2000)])]]);
  expect(ids(`t?s=like.${'*a'.repeat(40)}b`)).toEqual([]);
});

test('an edit moves a row between filtered lists, unless the row is not known', () => {
  const [open, done] = [
    { id: 1, done: false },
    { id: 2, done: true },
  ];
  const lists = [
    ['t?done=eq.false', [open]],
    ['t?done=eq.true', [done]],
  ];
  const reopen = [['PATCH', 't?id=eq.2', { done: false }]];
  expect(device(lists, reopen).ids('t?done=eq.false')).toEqual([1, 2]);
  expect(device(lists, reopen).ids('t?done=eq.true')).toEqual([]);
  expect(device(lists.slice(0, 1), reopen).ids('t?done=eq.false')).toBe('refused');
});

test('a write that is not understood stops what it may have changed', () => {
  const replies = [['t', rowsOf('s', ['a', 'b'])]];
  expect(device(replies, [['DELETE', 't?s=fts.a']]).ids('t')).toBe('refused');
  expect(device(replies, [['POST', 't']]).ids('t')).toBe('refused');
  const { ids } = device(replies, [['PATCH', 't?s=fts.a', { s: 'c' }]]);
  expect([ids('t?select=id'), ids('t?select=id,s')]).toEqual([[1, 2], 'refused']);
});

test("only the app's own page is shown short, and then as stale", () => {
  const page = [['t?order=id&limit=2', rowsOf('n', [1, 2]), 9]];
  const { answer, ids } = device(page, [['DELETE', 't?id=eq.1']]);
  expect(answer('t?order=id&limit=2')).toMatchObject({ isOwn: true, stale: true, pending: 1 });
  expect(ids('t?order=id&limit=2')).toEqual([2]);
  expect(ids('t?order=id&limit=1')).toEqual([2]);
  expect(ids('t?select=id&order=id&limit=2')).toBe('refused');
});

test('a newer page is not undone by an older table', () => {
  const rows = rowsOf('n', [1, 2, 3]);
  const replies = [
    ['t', rows],
    ['t?order=id&limit=2', rows.slice(1), 2],
  ];
  const { ids } = device(replies, [['PATCH', 't?id=eq.2', { n: 7 }]]);
  expect(ids('t?order=id&limit=2')).toEqual([2, 3]);
});

test('a foreign key follows from replies only when one column fits', () => {
  const users = rowsOf('name', ['Ann', 'Ben']);
  const posts = (more) =>
    users.map((user) => ({ id: user.id + 10, author_id: user.id, ...more(user), users: user }));
  const added = [['POST', 'posts', { id: 13, author_id: 2, editor_id: 1 }]];
  const author = (more, options) =>
    device([['posts?select=*,users(*)', posts(more)]], added, options).read(
      'posts?select=users(name)&id=eq.13',
    );
  const ben = [{ users: { name: 'Ben' } }];
  expect(author(({ id }) => ({ editor_id: 3 - id }))).toEqual(ben);
  expect(author(({ id }) => ({ editor_id: id }))).toBe('refused');
  expect(
    author(({ id }) => ({ editor_id: id }), { references: { 'posts.author_id': 'users' } }),
  ).toEqual(ben);
});

test('an embed through a junction table is kept, but not worked out', () => {
  const tag = { id: 1, name: 'red', weight: 1 };
  const replies = [['posts?select=*,tags(*)', [{ id: 1, title: 'a b', tags: [tag] }]]];
  const read = (write) => device(replies, [write]).read('posts?select=*,tags(*)');
  expect(read(['PATCH', 'posts?id=eq.1', { title: 'c d' }])).toEqual([
    { id: 1, title: 'c d', tags: [tag] },
  ]);
  expect(read(['POST', 'tags', { id: 2, name: 'blue', weight: 1 }])).toBe('refused');
});

test('an edit shows in an embed that lacks its foreign key, and disturbs no other', () => {
  const path = 'posts?select=id,comments(id,body)';
  const posts = [1, 2].map((id) => ({ id, comments: [{ id: id + 4, body: 'old' }] }));
  const edit = [['PATCH', 'comments?id=eq.5', { body: 'new' }]];
  const { read } = device([[path, posts]], edit, { references: { 'comments.post_id': 'posts' } });
  expect(read(path).map(({ comments }) => comments[0].body)).toEqual(['new', 'old']);
});

test('an embedded count follows the writes to its table', () => {
  const posts = [1, 2].map((id) => ({ id, comments: [{ count: 1 }] }));
  const replies = [
    ['posts?select=id,comments(count)', posts],
    ['comments?post_id=eq.2', [{ id: 5, post_id: 2 }]],
  ];
  const writes = [
    ['POST', 'comments', { id: 6, post_id: 1 }],
    ['DELETE', 'comments?id=eq.5'],
  ];
  const { read } = device(replies, writes, { references: { 'comments.post_id': 'posts' } });
  expect(read(replies[0][0]).map(({ comments }) => comments[0].count)).toEqual([2, 0]);
});

test.each([
  [{ collation: 'en' }, 'dialect.collation: "en" is not allowed'],
  [{ maxRows: 0 }, 'dialect.maxRows: 0 is not a whole number above 0'],
  [
    { references: { author_id: 'users' } },
    'dialect.references: "author_id" is not a "table.column"',
  ],
  [{ types: { 't.s': 'enum' } }, 'dialect.types.t.s: "enum" is not allowed'],
  [{ filters: {} }, 'dialect.filters: unknown option'],
])('the option %j is refused', (options, message) => {
  expect(() => checkOptions(options, 'dialect')).toThrow(message);
});

test('only an engine takes a URL that ends in a name', () => {
  const check = (dialect) => () =>
    checkConfig({ resources: { all: { url: '/rest/:table', dialect } } }, () => {});
  expect(check('postgrest')).not.toThrow();
  expect(check({ extends: 'postgrest' })).not.toThrow();
  expect(check('json-server')).toThrow('names an item');
});

test('a foreign key that one row does not prove is named in the advice, and then followed', () => {
  const todos = [1, 2].map((id) => ({ id, list_id: id, other_id: 1 }));
  const replies = [
    ['todos', todos],
    ['lists', rowsOf('name', ['At home', 'At work'])],
    ['todos?select=id,lists(name)&id=eq.1', [{ id: 1, lists: { name: 'At home' } }]],
  ];
  const asked = 'todos?select=id,lists(name)';
  expect(device(replies).answer(asked).advice).toContain(
    "references: { 'todos.list_id': 'lists' }",
  );
  const declared = device(replies, [], { references: { 'todos.list_id': 'lists' } });
  expect(declared.read(asked).map(({ lists }) => lists.name)).toEqual(['At home', 'At work']);
});
