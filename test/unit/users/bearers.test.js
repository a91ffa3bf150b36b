import { describe, expect, test } from 'vitest';
import { expiryOf, hasExpired, readToken } from '../../../src/core/users/tokens.js';
import { bearerOf, carriesCredential } from '../../../src/core/users/bearer.js';
import { idFieldIn, mayBeWhoami } from '../../../src/core/users/own-record.js';
import { issuers } from './issuers.js';

const encoded = (value) => Buffer.from(JSON.stringify(value)).toString('base64url');
const jwt = (claims) => `Bearer ${encoded({ alg: 'HS256' })}.${encoded(claims)}.c2ln`;
const read = (claims) => readToken(jwt(claims));

describe.each(Object.entries(issuers))('a token of %s', (_, claimsOf) => {
  const first = read(claimsOf('ann', 'north', 0));

  test('is the same after each refresh', () => {
    expect(first).toBeDefined();
    for (const n of [1, 2]) expect(read(claimsOf('ann', 'north', n))).toEqual(first);
  });

  test('is another person for another user', () => {
    expect(read(claimsOf('ben', 'north', 0)).person).not.toBe(first.person);
  });

  test('is the same person with another reach in another organisation', () => {
    const { person, reach } = read(claimsOf('ann', 'south', 1));
    expect(person).toBe(first.person);
    expect(reach).not.toBe(first.reach);
  });
});

test.each([
  [{ zq: 1 }, { zq: 2 }],
  [{ a: { b: { c: 1 } } }, { a: { b: { c: 2 } } }],
  [{ shop: { sid: 1 } }, { shop: { sid: 2 } }],
  [{ teams: [{ id: 1 }] }, { teams: [{ id: 2 }] }],
  [{ 'exp.example/org': 1 }, { 'exp.example/org': 2 }],
  [{ act: { sub: 'admin' } }, {}],
  [{ iss: 'https://a.test/north/login' }, { iss: 'https://a.test/south/login' }],
])('%j and %j differ in reach', (one, other) => {
  expect(read({ sub: 'A', ...one }).reach).not.toBe(read({ sub: 'A', ...other }).reach);
});

test.each([
  ['https://a.test', 'https://b.test'],
  ['https://a.test/realms/north', 'https://a.test/realms/south'],
  ['https://a.test/login', 'https://b.test/login'],
  ['north', 'south'],
])('one subject at %s and at %s is two people', (one, other) => {
  expect(read({ sub: 1, iss: one }).person).not.toBe(read({ sub: 1, iss: other }).person);
});

test('an issuer that is the URL which made the token does not change at a refresh', () => {
  const at = (path) => read({ sub: 1, iss: `https://a.test/api/${path}` });
  for (const path of ['refresh', 'auth/refresh', 'token/refresh/', 'register'])
    expect(at(path)).toEqual(at('login'));
});

test.each([
  (id) => ({ userId: id }),
  (id) => ({ _id: id }),
  (id) => ({ user: { id } }),
  (id) => ({ data: { user: { id } } }),
  (id) => ({ email: `${id}@a.test` }),
  (id) => ({ 'http://schemas.xmlsoap.org/ws/2005/05/identity/claims/nameidentifier': id }),
])('%s stands for the subject', (claims) => {
  expect(read({ ...claims(1), jti: 1 })).toEqual(read({ ...claims(1), jti: 2 }));
  expect(read(claims(1)).person).not.toBe(read(claims(2)).person);
});

test.each([{ role: 'anon', ref: 'abc' }, { sid: 'x' }, { org: { id: 1 }, jti: 'x' }, { sub: '' }])(
  '%j names nobody',
  (claims) => expect(read(claims)).toBeUndefined(),
);

test('a token has expired once the date in it has passed', () => {
  const now = 1_800_000_000_000;
  const expired = (...headers) => hasExpired(expiryOf(headers), now);
  expect(expired('opaque', jwt({ exp: now / 1000 - 1 }))).toBe(true);
  for (const exp of [now / 1000 + 1, now, 3600, undefined, 'soon', {}])
    expect(expired(jwt({ exp }))).toBe(false);
});

test.each([
  ['x-auth-token', 'a', true],
  ['x-authentication', 'a', true],
  ['ocp-apim-subscription-key', 'a', true],
  ['x-anything', 'Bearer a', true],
  ['x-anything', jwt({ sub: 1 }).slice(7), true],
  ['x-csrf-token', 'a', false],
  ['idempotency-key', 'a', false],
  ['x-recaptcha-token', 'a', false],
  ['x-page-token', 'a', false],
  ['dpop', jwt({ jti: 1 }).slice(7), false],
  ['x-author', 'a', false],
  ['traceparent', 'a', false],
])('%s: %s carries a credential: %s', (name, value, expected) => {
  expect(carriesCredential(name, value)).toBe(expected);
});

test('a key beside a JWT is part of the reach', () => {
  const withKey = (key) =>
    bearerOf([
      ['apikey', key],
      ['authorization', jwt({ sub: 'A' })],
    ]);
  expect(withKey('one').person).toBe(withKey('two').person);
  expect(withKey('one').reach).not.toBe(withKey('two').reach);
});

test('a "who am I" request is known by its path, and its id by the reply', () => {
  const paths = ['/api/me', '/api/auth/get-session', '/api/user', '/users/current/', '/trpc/a.me'];
  expect(paths.filter(mayBeWhoami)).toEqual(paths);
  expect(['/api/users', '/api/home', '/api/me/todos'].filter(mayBeWhoami)).toEqual([]);
  expect(idFieldIn({ session: { id: 's' }, user: { id: 'u' } })).toBe('user.id');
  expect(idFieldIn({ pk: 1 })).toBe('pk');
  expect(idFieldIn({ result: { id: 42 } })).toBe('result.id');
  expect(idFieldIn({ payload: { me: { sub: 'u' } }, meta: { id: 'r' } })).toBe('payload.me.sub');
  expect(idFieldIn({ session: { id: 's', user: { id: 'u' } } })).toBe('session.user.id');
  expect(idFieldIn({ id: 1, manager: { id: 2 } })).toBe('id');
  expect(idFieldIn({ session: { id: 's' } })).toBeUndefined();
  expect(idFieldIn({ shop: { id: 1 }, clerk: { id: 2 } })).toBeUndefined();
  expect(idFieldIn(null)).toBeUndefined();
});
