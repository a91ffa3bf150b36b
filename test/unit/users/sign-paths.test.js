import { expect, test } from 'vitest';
import { isSignInPage, usualAuthEvent } from '../../../src/core/users/sign-paths.js';

/** `LINK` is a GET that navigates. */
function authEvent(line) {
  const [method, path] = line.split(' ');
  return usualAuthEvent(path, method === 'LINK' ? 'GET' : method, method === 'LINK');
}

test.each([
  'POST /api/logout',
  'GET /logout',
  'LINK /Account/LogOff',
  'LINK /logout.php',
  'DELETE /users/sign_out',
  'POST /api/auth/sign-out',
  'POST /accounts/logout/',
  'DELETE /api/session',
  'DELETE /api/session/',
  'DELETE /sessions/current',
  'DELETE /login',
])('%s signs out', (line) => expect(authEvent(line)).toBe('out'));

test.each([
  'POST /api/login',
  'POST /api/auth/login/',
  'POST /users/sign_in.json',
  'POST /login_check',
  'POST /authenticate',
  'POST /sessions',
  'POST /saml/acs',
  'POST /signin-oidc',
  'POST /api/auth/callback/credentials',
  'LINK /oauth2/callback',
  'LINK /auth/provider/callback',
])('%s signs in', (line) => expect(authEvent(line)).toBe('in'));

test('a link to the sign-in page may sign in', () => {
  expect(authEvent('LINK /login')).toBe('maybe-in');
});

test.each([
  'GET /api/login',
  'GET /api/session',
  'HEAD /logout',
  'OPTIONS /logout',
  'POST /api/blogout',
  'POST /api/logins',
  'POST /api/logout/reasons',
  'POST /authors/1/callback',
  'POST /payments/callback',
  'DELETE /api/sessions/7',
  'LINK /sessions',
])('%s does neither', (line) => expect(authEvent(line)).toBeUndefined());

test('a path of a megabyte is passed over', () => {
  expect(authEvent(`POST ${'/auth'.repeat(200_000)}/logout`)).toBeUndefined();
});

test('a sign-in page is known by its host or path, not by its query', () => {
  const pages = ['/login', '/users/sign_in', '/oauth/authorize', 'https://sso.example.com/'];
  expect(pages.filter(isSignInPage)).toEqual(pages);
  expect(['/authors', '/blogindex', '/lessons', '/a?next=/login'].filter(isSignInPage)).toEqual([]);
});
