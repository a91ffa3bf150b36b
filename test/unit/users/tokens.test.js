import { expect, test } from 'vitest';
import { jwtIdentity } from '../../../src/core/users/tokens.js';

const encoded = (text) => Buffer.from(text).toString('base64url');
const tokenOf = (payload) => `${encoded('{"alg":"HS256"}')}.${encoded(payload)}.c2ln`;
const identity = (claims) =>
  jwtIdentity(`Bearer ${tokenOf(JSON.stringify({ iss: 'one', sub: 'A', ...claims }))}`);

test('the scheme makes no difference', () => {
  const token = tokenOf('{"iss":"one","sub":"A"}');
  expect(identity()).toBeTypeOf('string');
  for (const header of [token, `JWT ${token}`, `DPoP ${token}`, `Token token="${token}"`])
    expect(jwtIdentity(header)).toBe(identity());
});

test('what a refresh changes makes no difference', () => {
  const fresh = { exp: 2, iat: 1, nbf: 1, jti: 'x', sid: 'y', auth_time: 1, origin_jti: 'z' };
  expect(identity(fresh)).toBe(identity());
  expect(identity({ scope: 'read write' })).toBe(identity({ scope: 'write read' }));
  expect(identity({ aud: ['a', 'b'] })).toBe(identity({ aud: ['b', 'a'] }));
  expect(identity({ aud: ['a'] })).toBe(identity({ aud: 'a' }));
});

test.each([
  'iss',
  'sub',
  'aud',
  'scope',
  'scp',
  'tid',
  'act',
  'tenant_id',
  'custom:tenantId',
  'org_id',
  'https://example.com/organization',
  'activeOrganizationId',
  'workspace',
  'account_id',
])('another %s is another identity', (claim) => {
  expect(identity({ [claim]: 'x' })).not.toBe(identity({ [claim]: 'y' }));
});

test('another tenant inside a claim is another identity', () => {
  const of = (tenant_id) => identity({ app_metadata: { tenant_id } });
  expect(of(1)).not.toBe(of(2));
});

test('subjects that differ only past a double, or outside ASCII, stay apart', () => {
  const subjects = ['9007199254740992', '9007199254740993', '0', '"é"', '"è"', '"~~~???"'];
  const identities = subjects.map((sub) => jwtIdentity(tokenOf(`{"sub":${sub}}`)));
  expect(identities).not.toContain(undefined);
  expect(new Set(identities).size).toBe(subjects.length);
});

test.each([
  ['no subject', tokenOf('{"iss":"one","user_id":1}')],
  ['an empty subject', tokenOf('{"sub":""}')],
  ['a null subject', tokenOf('{"sub":null}')],
  ['a subject under __proto__', tokenOf('{"__proto__":{"sub":"A"}}')],
  ['a list for claims', tokenOf('["sub"]')],
  ['claims that are not JSON', tokenOf('sub')],
  ['claims nested too deeply', tokenOf(`{"sub":"A","x":${'['.repeat(200)}${']'.repeat(200)}}`)],
  ['five parts', `${tokenOf('{"sub":"A"}')}.a.b`],
  ['a password', 'Basic QTpwYXNz'],
  ['a megabyte of near misses', ' e.e'.repeat(250_000)],
  ['nothing in it', ''],
])('a credential with %s names nobody', (_, header) => {
  expect(jwtIdentity(header)).toBeUndefined();
});
