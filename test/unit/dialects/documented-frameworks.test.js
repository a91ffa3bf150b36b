/** Described dialects, such as that in docs/back-ends/rest.md, against the reply shapes in each framework's manual. */
import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { answer, plan } from './answer.js';

const doc = readFileSync(new URL('../../../docs/back-ends/rest.md', import.meta.url), 'utf8');
function described(name) {
  const [code] = new RegExp(`^const ${name} = [^]*?^};`, 'm').exec(doc);
  return new Function(`${code} return ${name};`)();
}

const PATH = 'http://localhost/posts';
const rows = Array.from({ length: 45 }, (_, i) => ({
  id: i + 1,
  title: `Post ${i + 1}`,
  status: i % 2 ? 'live' : 'draft',
  views: i % 5,
}));
const ids = (list) => list.map((row) => row.id);

describe('Django REST framework', () => {
  const django = {
    idType: 'number',
    item: null,
    filters: { status: 'eq', min_views: ['gte', 'views'], search: ['search', 'title'] },
    except: /search=[^&]*[+,%]|search=(&|$)|[*~]/,
    fields: { status: ['draft', 'live'] },
    sort: { param: 'ordering', fields: ['id', 'views'] },
    paging: { page: 'page', size: 'page_size', defaultSize: 20, maxSize: 100, links: 'sorted' },
    list: { count: '$total', next: '$nextUrl', previous: '$prevUrl', results: '$rows' },
  };

  test('pages have a count and links, and the link to the first has no number', () => {
    const reply = answer(django, '?page=2', rows);
    expect(reply).toStrictEqual({
      body: { count: 45, next: `${PATH}?page=3`, previous: PATH, results: rows.slice(20, 40) },
      headers: {},
    });
    expect(plan(django, '?page=2').total(reply)).toBe(45);
  });

  test('filters and orders, and sorts the parameters of its links', () => {
    const { body } = answer(django, '?status=live&ordering=-views,id&page_size=3', rows);
    expect(ids(body.results)).toEqual([10, 20, 30]);
    expect(body).toMatchObject({
      count: 22,
      next: `${PATH}?ordering=-views%2Cid&page=2&page_size=3&status=live`,
      previous: null,
    });
  });

  test('searches the listed fields, and takes a filter under another name', () => {
    expect(ids(answer(django, '?search=4&min_views=4', rows).body.results)).toEqual([40, 45]);
    expect(answer(django, '?search=live', rows).body.count).toBe(0);
  });

  test.each(['?page=4', '?views=1', '?ordering=views', '?ordering=title', '?search=post+4'])(
    'misses %s',
    (query) => expect(answer(django, query, rows)).toBeUndefined(),
  );
});

describe('Spring Data', () => {
  const spring = described('spring');

  test('pages count from 0', () => {
    expect(answer(spring, '', rows.slice(0, 30)).body).toStrictEqual({
      content: rows.slice(0, 20),
      page: { size: 20, totalElements: 30, totalPages: 2, number: 0 },
    });
  });

  test('each sort parameter is a field and its direction', () => {
    const { body } = answer(spring, '?sort=views,desc&sort=id&page=1&size=2', rows);
    expect(ids(body.content)).toEqual([15, 20]);
    expect(body.page).toEqual({ size: 2, totalElements: 45, totalPages: 23, number: 1 });
  });

  test.each(['?sort=views,id', '?sort=id,ignorecase', '?status=live'])('misses %s', (query) =>
    expect(answer(spring, query, rows)).toBeUndefined(),
  );
});

describe('Spring Data with a flat page', () => {
  const spring = {
    idType: 'number',
    item: null,
    sort: { param: 'sort', pairs: true },
    paging: { page: 'page', firstPage: 0, size: 'size', defaultSize: 20, pastEnd: 'empty' },
    list: { content: '$rows', totalElements: '$total', number: '$page' },
  };

  test('the total and the page number, from 0, stand beside the rows', () => {
    const reply = answer(spring, '?page=2', rows);
    expect(reply.body).toStrictEqual({ content: rows.slice(40), totalElements: 45, number: 2 });
    expect(plan(spring, '?page=2').total(reply)).toBe(45);
    expect(answer(spring, '', rows, reply).body.number).toBe(0);
  });

  test('misses once the server is seen to send the rest of a serialised Page', () => {
    const sample = answer(spring, '', rows);
    Object.assign(sample.body, { first: true, last: false, numberOfElements: 20 });
    expect(answer(spring, '?page=1', rows, sample)).toBeUndefined();
  });
});
