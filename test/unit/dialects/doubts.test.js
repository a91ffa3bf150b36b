import fc from 'fast-check';
import { afterEach, expect, test, vi } from 'vitest';
import { compileWith } from '../../../src/backends/dialects/compile.js';
import { Doubt, giveUp } from '../../../src/model/doubt.js';
import { notebook } from '../views/notebook.js';
import { listView } from '../../../src/backends/rest/list-view.js';
import { opaque } from '../../../src/model/filter.js';
import { plan } from './answer.js';

afterEach(() => vi.unstubAllGlobals());

/** A list whose one filter does this with each row. */
function viewWith(test) {
  const book = notebook({ dialect: {} });
  book.storeList('', [{ id: 1 }]);
  const planned = { ...plan({}, ''), where: [opaque(['odd'], [], test)] };
  return listView(planned, undefined, [], book.knowledge());
}

test('a doubt is a miss, with its advice', () => {
  const view = viewWith(() => giveUp(new Doubt('unknown-query', 'Declare it.')));
  expect(view).toEqual({ why: 'unknown-query', advice: 'Declare it.' });
});

test('a bug in a dialect is a miss too, and an uncaught error', () => {
  const later = [];
  vi.stubGlobal('queueMicrotask', (task) => later.push(task));
  expect(viewWith((row) => row.title.length)).toBeInstanceOf(Doubt);
  const broken = compileWith({ plan: ({ paging }) => paging.size }, {});
  expect(broken.plan(new URL('http://localhost/posts'))).toBeUndefined();
  expect(later).toHaveLength(2);
  for (const task of later) expect(task).toThrow(TypeError);
});

const TEXTS = [
  '',
  '1',
  '-1',
  '9.50',
  'true',
  'a',
  '%',
  '(',
  '[',
  '2024-02-30',
  '2024-01-01',
  '2024-01-01T10:00:00Z',
  '2024-01-01T25:00+99:00',
  '1 02:00:00',
  'cD0x',
  '{"or":1}',
  '{"a":{"in":[{}]}}',
  'null',
];
const SORTS = ['a', '-a', 'b,a', 'a.b', 'id', ''];
const LOOKUPS = ['exact', 'in', 'gte', 'range', 'icontains', 'isnull', 'year', 'date__gte'];
const OPERATORS = ['eq', 'ne', 'gte', 'in', 'contains', 'startsWith', 'truthy', 'regex'];

test.for([
  [
    'json-server',
    'json-server',
    ['a', 'a_gte', 'a_ne', 'a_like', 'a.b', 'q', '_page', '_start', '_end'],
    '_sort',
  ],
  [
    'json-server-1',
    'json-server-1',
    ['a', 'a:gte', 'a:in', 'a:contains', 'a.b', '_where', '_page'],
    '_sort',
  ],
  [
    'json-api',
    'json-api',
    ['filter[a]', 'filter[a][min]', 'filter[a][fuzzy-match]', 'filter[a][exists]', 'page[limit]'],
    'sort',
  ],
  [
    'a description',
    {
      filters: Object.fromEntries(OPERATORS.map((name) => [`*_${name}`, name])),
      fields: { b: 'time' },
      sort: { param: 'sort' },
    },
    OPERATORS.flatMap((name) => [`a_${name}`, `b_${name}`]),
    'sort',
  ],
  [
    'django',
    {
      extends: 'django',
      lookups: { a: LOOKUPS, a__b: LOOKUPS },
      filters: { search: ['search', 'a', '^b'] },
      sort: { fields: ['a', 'b', 'a__b'] },
    },
    [
      'a',
      'search',
      'cursor',
      'page',
      ...LOOKUPS.flatMap((name) => [`a__${name}`, `a__b__${name}`]),
    ],
    'ordering',
  ],
  [
    'feathers',
    'feathers',
    ['a', 'a[$gte]', 'a[$in][]', 'a[$ne]', '$or[0][b]', '$sort[a]', '$select[]', '$limit'],
    '$sort[b]',
  ],
])('no row and no query makes %s throw', ([, dialect, names, sort]) => {
  const bugs = [];
  vi.stubGlobal('queueMicrotask', (task) => bugs.push(task));
  const text = fc.constantFrom(...TEXTS);
  const scalar = fc.oneof(text, fc.constantFrom(null, 0, 2, 1.5, true));
  const value = fc.oneof(
    { weight: 4, arbitrary: scalar },
    fc.array(scalar, { maxLength: 2 }),
    fc.record({ b: scalar }, { noNullPrototype: true }),
    fc.constant([{ b: 'a' }, {}]),
  );
  const row = fc.record({ a: value, b: value }, { requiredKeys: [], noNullPrototype: true });
  const param = fc.oneof(
    { weight: 3, arbitrary: fc.tuple(fc.constantFrom(...names), text) },
    fc.tuple(fc.constant(sort), fc.constantFrom(...SORTS, '1')),
  );
  const query = fc
    .array(param, { minLength: 1, maxLength: 2 })
    .map((pairs) => `?${new URLSearchParams(pairs)}`);
  const property = fc.property(
    fc.array(row, { maxLength: 3 }),
    row,
    query,
    query,
    (some, edit, stored, asked) => {
      const rows = some.map((fields, i) => ({
        id: i + 1,
        ...(dialect === 'json-api' ? { attributes: fields } : fields),
      }));
      const book = notebook({ dialect });
      for (const search of ['', stored])
        book.storeList(
          search,
          dialect === 'json-api' ? { data: rows, meta: { count: rows.length } } : rows,
        );
      const pending = [{ state: 'pending', kind: 'create', id: '9', row: { id: 9, ...edit } }];
      for (const search of [stored, asked])
        for (const changes of [[], pending]) book.list(search, changes);
      bugs.pop()?.();
    },
  );
  fc.assert(property, {
    seed: Number(process.env.DIALECT_SEED ?? 1),
    numRuns: 1000,
    includeErrorInReport: true,
  });
});
