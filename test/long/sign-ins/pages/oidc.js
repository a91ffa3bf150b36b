// oauth4webapi as a public client. Each tab has its own tokens, and with DPoP its own key.
/* global settings */
import { base64url, decodeJwt, SignJWT } from 'jose';
import * as oauth from 'oauth4webapi';
import { TENANTS } from '../marks.js';
import { ifOffline, kept, startApp, withJson } from './app.js';

const { metadata, usesDpop, signsReplays } = settings;
const client = { client_id: 'app' };
const redirectUri = `${location.origin}/callback`;
const CURVE = { name: 'ECDSA', namedCurve: 'P-256' };

const tokens = kept(sessionStorage, 'tokens');
const attempt = kept(sessionStorage, 'attempt');
const keptKey = kept(sessionStorage, 'key');
const options = { [oauth.allowInsecureRequests]: true };
let keys;

const publicPart = ({ kty, crv, x, y }) => ({ kty, crv, x, y });

async function loadKeys() {
  const jwk = keptKey.get();
  if (!jwk) return;
  keys = {
    privateKey: await crypto.subtle.importKey('jwk', jwk, CURVE, false, ['sign']),
    publicKey: await crypto.subtle.importKey('jwk', publicPart(jwk), CURVE, true, ['verify']),
  };
  options.DPoP = oauth.DPoP(client, keys);
}

async function makeKey() {
  const { privateKey } = await crypto.subtle.generateKey(CURVE, true, ['sign', 'verify']);
  keptKey.set(await crypto.subtle.exportKey('jwk', privateKey));
}

async function signReplay({ method, url, headers, nonce }) {
  await ready;
  const token = new TextEncoder().encode(headers.get('Authorization').split(' ')[1]);
  const ath = base64url.encode(new Uint8Array(await crypto.subtle.digest('SHA-256', token)));
  const proof = await new SignJWT({ htm: method, htu: `${url}`.split('?')[0], ath, nonce })
    .setProtectedHeader({ alg: 'ES256', typ: 'dpop+jwt', jwk: publicPart(keptKey.get()) })
    .setJti(crypto.randomUUID())
    .setIssuedAt()
    .sign(keys.privateKey);
  return { DPoP: proof };
}

const withNonce = (send) =>
  send().catch((error) => (oauth.isDPoPNonceError(error) ? send() : Promise.reject(error)));

function who() {
  const { sub, org_id } = tokens.get() ? decodeJwt(tokens.get().access_token) : {};
  return sub && { user: sub, tenant: org_id };
}

async function leaveForProvider(user) {
  const [verifier, state] = [oauth.generateRandomCodeVerifier(), oauth.generateRandomState()];
  attempt.set({ verifier, state });
  const query = new URLSearchParams({
    ...client,
    redirect_uri: redirectUri,
    response_type: 'code',
    scope: 'openid notes',
    prompt: 'login',
    login_hint: user,
    state,
    code_challenge: await oauth.calculatePKCECodeChallenge(verifier),
    code_challenge_method: 'S256',
  });
  window.isLeaving = true;
  setTimeout(() => location.assign(`${metadata.authorization_endpoint}?${query}`));
}

async function redeemCode() {
  const { verifier, state } = attempt.get();
  const answer = oauth.validateAuthResponse(metadata, client, new URL(location.href), state);
  const response = await oauth.authorizationCodeGrantRequest(
    ...[metadata, client, oauth.None(), answer, redirectUri, verifier],
    { ...options, additionalParameters: { organization: TENANTS[0] } },
  );
  tokens.set(await oauth.processAuthorizationCodeResponse(metadata, client, response));
  history.replaceState(null, '', '/');
}

/** Resolves to whether the user is still signed in. */
async function refresh(organization = who().tenant) {
  const response = await oauth.refreshTokenGrantRequest(
    ...[metadata, client, oauth.None(), tokens.get().refresh_token],
    { ...options, additionalParameters: { organization } },
  );
  if (response.ok) tokens.set(await oauth.processRefreshTokenResponse(metadata, client, response));
  else tokens.set(undefined);
  return response.ok;
}

async function ask(path, method, json) {
  const url = new URL(path, location.origin);
  const init = withJson(method, json);
  if (!who()) return fetch(url, init);
  const send = () =>
    oauth.protectedResourceRequest(
      ...[tokens.get().access_token, method, url, new Headers(init.headers), init.body],
      options,
    );
  const sendOnce = () => withNonce(send).catch((error) => error.response ?? Promise.reject(error));
  const response = await sendOnce();
  return response.status === 401 && (await refresh()) ? sendOnce() : response;
}

async function load() {
  const isCallback = location.pathname === '/callback';
  if (isCallback && usesDpop) await makeKey();
  await loadKeys();
  if (isCallback) await redeemCode();
}

const ready = load();
if (signsReplays) larder.signReplays(signReplay);

startApp({
  ready,
  who,
  leaveForProvider,
  refresh,
  changeTenant: refresh,
  notes: (method, json) => ask('/api/notes', method, json),
  profile: () => ask('/api/profile', 'GET'),
  async rename(name) {
    if ((await ask('/api/profile', 'PATCH', { name })).ok) await refresh();
  },
  async signOut() {
    const { refresh_token } = tokens.get();
    tokens.set(undefined);
    await oauth
      .revocationRequest(metadata, client, oauth.None(), refresh_token, options)
      .catch(ifOffline);
  },
});
