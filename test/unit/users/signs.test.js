import { expect, test } from 'vitest';
import { signInBody, signInUrl } from '../../../src/core/users/signs.js';

/** `LINK` is a GET that navigates. */
function signOf(line) {
  const [method, path] = line.split(' ');
  const url = new URL(path, 'https://app.test');
  return signInUrl(url, method === 'LINK' ? 'GET' : method, method === 'LINK');
}

const cases = (table) =>
  Object.entries(table).flatMap(([sign, inputs]) => inputs.map((input) => [input, sign]));

test.each(
  cases({
    out: [
      'POST /account?/logout',
      'POST /api/trpc/auth.logout?batch=1',
      'POST /api/trpc/todo.add,user.signOut?batch=1',
      'LINK /wp-login.php?action=logout',
      'LINK /?logout',
      'POST /auth/v1/logout?scope=global',
      'POST /api/users/7/sign_out',
    ],
    'maybe-out': [
      'POST /api/logout/all',
      'POST /api/equipment/sign-out',
      'POST /v1/client/sessions?_method=DELETE',
      'POST /v1/client/sessions/sess_1/end',
      'LINK /session/end',
      'LINK /connect/endsession',
      'POST /api/logoutEverywhere',
      'POST /signoff',
      'DELETE /admin/session',
      'DELETE /api/auth/token',
    ],
    in: [
      'POST /api/auth/sign-in/email',
      'POST /api/auth/sign-up/email',
      'POST /register',
      'POST /en/register',
      'POST /account?/login',
      'POST /api/trpc/auth.verifyCode',
      'POST /api/token/',
      'POST /api/auth/passkey/verify-authentication',
      'POST /admin/impersonate/7',
    ],
    'maybe-in': ['LINK /api/auth/magic-link/verify?token=1', 'LINK /logout/everywhere'],
    none: [
      'POST /api/timesheets/1/sign-off',
      'POST /api/timesheets/sign-off',
      'POST /api/visitors/7/sign-out',
      'POST /api/events/3/sign-up',
      'POST /api/newsletter/signup',
      'POST /api/devices/register',
      'POST /api/authors',
      'POST /api/analytics?event=logout',
      'POST /api/analytics/session',
      'POST /api/checkout/sessions',
      'POST /broadcasting/auth',
      'POST /api/auth/refresh',
      'PATCH /api/session',
      'POST /api/chat/sessions/7/end',
      'POST /auth/v1/logout?scope=others',
      'POST /v1/client/sessions/sess_1/touch?_method=POST',
      'POST /auth/v1/token?grant_type=refresh_token',
      'POST /api/todos?next=/login',
      'POST /api/catalog-inventory',
      'GET /api/search?q=logout',
      'GET /api/auth/get-session',
      'GET /api/trpc/auth.me',
      'GET /api/logout-url',
      'LINK /account',
    ],
  }),
)('%s is %s', (line, sign) => expect(signOf(line) ?? 'none').toBe(sign));

const graphql = (query, variables) => JSON.stringify({ query, variables });

test.each(
  cases({
    out: [
      graphql('mutation { logout }'),
      graphql('mutation Leave($all: Boolean) { done: signOut(all: $all) { ok } }'),
      JSON.stringify({ operationName: 'Logout', extensions: { persistedQuery: {} } }),
      'intent=logout',
    ],
    'maybe-out': [graphql('mutation { userLogout }')],
    in: [
      graphql('mutation { login(code: 1) { token } }'),
      graphql('mutation { enter(name: "a", password: "b") }'),
      graphql('mutation ($p: String!) { enter(\n password: $p) }', { p: 'b' }),
      graphql('mutation ($input: In!) { enter(input: $input) }', { input: { password: 'b' } }),
      JSON.stringify({ name: 'a', password: 'b' }),
      'name=a&password=b',
      'user%5Bpassword%5D=b',
    ],
    none: [
      graphql('{ viewer { login } }'),
      graphql('mutation { addTodo(title: "logout") { author { login } } }'),
      graphql('mutation { add { ...Author } } fragment Author on User { login }'),
      graphql('mutation { signOffTimesheet(id: 1) }'),
      JSON.stringify({ event: 'logout', action: 'login' }),
      JSON.stringify({ title: 'Change the password: soon', field: 'password' }),
      JSON.stringify({ hasPassword: true, password: null }),
      'title=logout',
    ],
  }),
)('the body %s is %s', (body, sign) => {
  const type = body[0] === '{' ? 'application/json' : 'application/x-www-form-urlencoded';
  expect(signInBody(body, type) ?? 'none').toBe(sign);
});

test('long input takes little time', () => {
  const started = performance.now();
  signOf(`POST /${'1/'.repeat(240)}?${'a&'.repeat(5000)}`);
  for (const piece of ['{', ', ', ' ', ',a', '"'])
    signInBody(graphql(`mutation ${piece.repeat(9000)}`), 'application/json');
  expect(performance.now() - started).toBeLessThan(2000);
});
