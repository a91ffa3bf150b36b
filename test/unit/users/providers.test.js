import { expect, test } from 'vitest';
import { userOptions } from '../../../src/core/learning/users.js';
import { readToken } from '../../../src/core/users/tokens.js';
import { PROVIDERS, providersSign } from '../../../src/core/users/providers.js';
import { jwt } from '../../support/tokens.js';
import { issuers } from './issuers.js';

function suggestedFor(requestHeaders, path = '/api/notes', body = []) {
  const url = new URL(path, 'https://app.test');
  const exchanges = [{ method: 'GET', status: 200, url, requestHeaders, body }];
  return userOptions(
    { origin: url.origin, exchanges },
    ({ href }) => href,
    () => false,
  );
}

test.each(['Supabase', 'Firebase', 'Clerk', 'Auth0', 'Entra', 'Cognito', 'Keycloak'])(
  'learn knows %s by its token',
  (name) => {
    const authorization = `Bearer ${jwt('ann', issuers[name]('ann', 'north', 0))}`;
    expect(suggestedFor({ authorization })).toEqual({ provider: name.toLowerCase() });
  },
);

test.each([
  ['auth.js', '__Secure-authjs.session-token'],
  ['better-auth', 'better-auth.session_token'],
  ['django', 'sessionid'],
  ['laravel', 'laravel_session'],
  ['rails', '_shop_session'],
])('learn knows %s by the cookie %s', (provider, name) =>
  expect(suggestedFor({ cookie: `theme=dark; ${name}=1` })).toEqual({ provider }),
);

test("learn gives whoami only where it is not the provider's own", () => {
  const user = { user: { id: 1 } };
  expect(suggestedFor({}, '/api/auth/get-session', user)).toEqual({ provider: 'better-auth' });
  expect(suggestedFor({ cookie: 'sessionid=1' }, '/api/me', user)).toEqual({
    provider: 'django',
    whoami: { url: '/api/me', field: 'user.id' },
  });
  expect(suggestedFor({ cookie: 'theme=dark' })).toBeUndefined();
});

test.each([
  ['auth.js', 'POST /api/auth/session', 'none'],
  ['auth.js', 'GET /api/auth/callback/github', 'in'],
  ['clerk', 'POST /v1/client/sign_ins/sia_1/attempt_first_factor', 'in'],
  ['clerk', 'POST /v1/client/sessions/sess_1/tokens', undefined],
  ['django', 'POST /accounts/logout/', 'out'],
  ['django', 'GET /accounts/login/', undefined],
  ['rails', 'DELETE /admins/sign_out.json', 'out'],
  ['keycloak', 'GET /logout', undefined],
])('to %s, %s is %s', (name, line, sign) =>
  expect(providersSign(PROVIDERS[name], ...line.split(' '))).toBe(sign),
);

test('where the subject is only a label, the email address tells users apart', () => {
  const reachOf = (email) => readToken(jwt('User Details', { email })).reach;
  expect(reachOf('ann@a.test')).not.toBe(reachOf('bob@a.test'));
});
