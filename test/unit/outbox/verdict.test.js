import { expect, test } from 'vitest';
import { verdictOf } from '../../../src/core/replay/verdict.js';

const html = { 'content-type': 'text/html' };
const page = '<!doctype html><h1>Sign in</h1>';

/** `to` is the path where a redirect ended. Other options are the circumstances. */
function verdict(status, { method = 'POST', body = '', headers, accept, to, ...known } = {}) {
  const origin = 'https://app.test';
  const { from = '/api/todos' } = known;
  const request = new Request(origin + from, { method, headers: accept && { accept } });
  const response = new Response(null, { status, headers });
  Object.defineProperties(response, {
    redirected: { value: !!to },
    url: { value: origin + (to ?? from) },
  });
  return verdictOf(
    request,
    response,
    typeof body === 'string' ? body : JSON.stringify(body),
    known,
  );
}

test.each([
  ['taken', [200, 201, 202, 204]],
  ['again', [408, 425, 429, 500, 502, 503, 504]],
  ['credentials', [401, 419]],
  ['portal', [511]],
  ['refused', [400, 403, 404, 405, 409, 410, 412, 413, 422]],
])('a POST is "%s" after %j', (expected, statuses) => {
  expect(statuses.map((status) => verdict(status))).toEqual(statuses.map(() => expected));
});

test.each([404, 410])('%i completes a delete, and fails an edit', (status) => {
  const verdicts = ['DELETE', 'PUT', 'PATCH'].map((method) => verdict(status, { method }));
  expect(verdicts).toEqual(['taken', 'deleted', 'deleted']);
});

test('a page that was not asked for, or was redirected to, is a portal', () => {
  expect(verdict(200, { headers: html, body: `\n ${page}` })).toBe('portal');
  expect(verdict(200, { headers: html, body: page, accept: 'text/html', to: '/wifi' })).toBe(
    'portal',
  );
  expect(verdict(404, { method: 'DELETE', headers: html, body: page, to: '/wifi' })).toBe('portal');
});

test("HTML that was asked for, or that is only a label, is the server's own reply", () => {
  expect(verdict(200, { headers: html, body: page, accept: 'text/html' })).toBe('taken');
  for (const body of ['', 'OK', '{"id":4}'])
    expect(verdict(200, { headers: html, body })).toBe('taken');
  expect(verdict(500, { headers: html, body: page })).toBe('again');
});

test.each(['/login', '/users/sign_in', '/auth/start', '/oauth2/authorize', '/sso'])(
  'a redirect to %s is no delivery, even if it ends in JSON',
  (to) => expect(verdict(200, { to, body: { ok: true } })).toBe('again'),
);

test.each([
  [[{ id: 1 }]],
  [{ count: 1, results: [{ id: 1 }] }],
  [{ data: [{ id: 1 }], meta: {} }],
  [{ content: [], totalElements: 0 }],
  [{ docs: [{ _id: 'a' }], totalDocs: 1 }],
  [{ posts: [{ id: 1 }], postsCount: 1 }],
])('a POST that was turned into a read of its collection is not taken: %j', (body) => {
  expect(verdict(200, { to: '/api/todos/', body })).toBe('diverted');
});

test.each([
  ['/api/todos', '/api/todos/4', { id: 4 }],
  ['/api/authors', '/api/authors/4', { id: 4 }],
  ['/api/orders', '/api/orders/', { id: 4, items: [{ id: 1 }] }],
  ['/api/design-inputs', '/api/design-inputs/4', { id: 4 }],
  ['/api/drinks', '/api/drinks/espresso', { id: 'espresso' }],
])('a POST to %s that is redirected to its record at %s is taken', (from, to, body) => {
  expect(verdict(200, { from, to, body })).toBe('taken');
});

test('a refusal that blames the CSRF token waits for another', () => {
  expect(verdict(403, { body: { detail: 'CSRF Failed: token incorrect.' } })).toBe('credentials');
  expect(verdict(422, { body: 'ActionController::InvalidAuthenticityToken' })).toBe('credentials');
  expect(verdict(400, { body: 'The antiforgery token is invalid' })).toBe('credentials');
});

test.each([
  '<meta name="csrf-token" content="abc"><h1>Forbidden</h1>',
  '<script>window.csrfToken = "abc"</script><h1>Forbidden</h1>',
])('an error page that only carries a CSRF token is a refusal: %s', (body) => {
  expect(verdict(403, { headers: html, body })).toBe('refused');
});

test('a 409 is tried again while the first attempt may be running', () => {
  expect(verdict(409, { mayBeRunning: true })).toBe('again');
  expect(verdict(409, { headers: { 'retry-after': '1' } })).toBe('again');
  expect(verdict(409, { body: 'This Idempotency-Key is in use' })).toBe('again');
  expect(verdict(409, { body: 'The title is taken' })).toBe('refused');
});

test("a 412 is a race only when the condition was Larder's", () => {
  expect(verdict(412, { method: 'PUT', conditional: true })).toBe('raced');
  expect(verdict(412, { method: 'PUT' })).toBe('refused');
});

test('errors in a 200 refuse a GraphQL mutation, and nothing else', () => {
  const body = { errors: [{ message: 'No' }] };
  expect(verdict(200, { body, graphql: true })).toBe('refused');
  expect(verdict(200, { body: { data: {}, errors: [] }, graphql: true })).toBe('taken');
  expect(verdict(200, { body })).toBe('taken');
});
