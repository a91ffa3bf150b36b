// oidc-provider on a second origin: authorization code with PKCE, JWT access tokens, and refresh
// tokens that rotate. A token's tenant is the `organization` that its request named.
/* global app */
import { generateKeyPairSync } from 'node:crypto';
import Provider from 'oidc-provider';
import MemoryAdapter from 'oidc-provider/lib/adapters/memory_adapter.js';
import { accountOf, ownerName, USERS } from '../marks.js';
import { resources, serveNotes } from '../notes.js';
import { createTokenCheck } from './oidc-token-check.js';

const HOUR = 3600;
const { privateKey } = generateKeyPairSync('ec', { namedCurve: 'P-256' });

function configuration(site, names, tokenIds) {
  const api = { scope: 'notes', accessTokenFormat: 'jwt', jwt: { sign: { alg: 'ES256' } } };
  const lasting = ['AccessToken', 'Grant', 'IdToken', 'Interaction', 'RefreshToken', 'Session'];
  return {
    // The default, which prints a warning unless it is asked for.
    adapter: (model) => new MemoryAdapter(model),
    clients: [
      {
        client_id: 'app',
        token_endpoint_auth_method: 'none',
        id_token_signed_response_alg: 'ES256',
        grant_types: ['authorization_code', 'refresh_token'],
        redirect_uris: [site.url('/callback')],
      },
    ],
    jwks: { keys: [privateKey.export({ format: 'jwk' })] },
    cookies: { keys: ['for tests only'], long: { sameSite: 'lax' } },
    ttl: Object.fromEntries(lasting.map((kind) => [kind, HOUR])),
    features: {
      devInteractions: { enabled: false },
      dPoP: { enabled: true },
      revocation: { enabled: true },
      resourceIndicators: {
        defaultResource: () => site.url('/api'),
        useGrantedResource: () => true,
        getResourceServerInfo: () => api,
      },
    },
    clientBasedCORS: (_, origin) => origin === site.origin,
    findAccount: (_, sub) => ({ accountId: sub, claims: () => ({ sub }) }),
    issueRefreshToken: () => true,
    rotateRefreshToken: true,
    // The provider has one session for the browser, and each tab's tokens outlast it.
    expiresWithSession: () => false,
    extraTokenClaims(context, { accountId, jti }) {
      tokenIds.push(jti);
      return { org_id: context.oidc.body.organization, name: names.get(accountId) };
    },
  };
}

async function start({ site, serve }, usesDpop) {
  const elsewhere = await serve({ dropIn: false });
  const names = new Map(USERS.map((user) => [user, accountOf(user).name]));
  const [tokenIds, grants] = [[], []];
  const provider = new Provider(elsewhere.origin, configuration(site, names, tokenIds));

  elsewhere.handle('*', provider.callback());
  // The provider's own pages are out of the worker's sight, so they ask for no password.
  elsewhere.handle('/interaction/*', async (request, response) => {
    const { login_hint: accountId } = (await provider.interactionDetails(request, response)).params;
    const grant = new provider.Grant({ accountId, clientId: 'app' });
    grant.addOIDCScope('openid');
    grant.addResourceScope(site.url('/api'), 'notes');
    grants.push(grant);
    const result = { login: { accountId }, consent: { grantId: await grant.save() } };
    await provider.interactionFinished(request, response, result);
  });

  const metadata = await (await fetch(elsewhere.url('/.well-known/openid-configuration'))).json();
  const keys = await (await fetch(metadata.jwks_uri)).json();
  const check = createTokenCheck({ site, metadata, keys, usesDpop });

  const notes = serveNotes(site, async (request) => {
    const claims = await check.claimsOf(request);
    return claims && ownerName({ user: claims.sub, tenant: claims.org_id });
  });
  site.handle('/api/profile', async (request, response) => {
    const { sub } = (await check.claimsOf(request)) ?? {};
    if (!sub) return response.sendStatus(401);
    if (request.method === 'PATCH') names.set(sub, request.logged.json.name);
    response.json({ sub, name: names.get(sub) });
  });

  return {
    resources,
    elsewhere,
    settings: { metadata, usesDpop },
    notes: () => notes,
    expireTokens: () => check.expire(tokenIds),
    async expireSessions() {
      check.expire(tokenIds);
      for (const grant of grants) await grant.destroy();
    },
    async signIn(tab, user) {
      await tab.evaluate((user) => app.leaveForProvider(user), user);
      await tab.waitFor(() => !window.isLeaving && app.ready);
    },
  };
}

export const oidc = { page: 'oidc.js', hasTokens: true, start: (stage) => start(stage, false) };
export const oidcWithDpop = { ...oidc, start: (stage) => start(stage, true) };
