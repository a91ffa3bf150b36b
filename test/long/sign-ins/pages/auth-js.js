// @auth/core has no client for the page, so this makes the requests that next-auth/react does.
import { withJson } from './app.js';
import { startCookieApp } from './cookie-app.js';

const csrf = async () => (await fetch('/api/auth/csrf')).json();
const session = () => fetch('/api/auth/session');

async function submit(action, fields) {
  const response = await fetch(`/api/auth/${action}`, {
    method: 'POST',
    headers: { 'X-Auth-Return-Redirect': '1' },
    body: new URLSearchParams({ ...fields, ...(await csrf()), callbackUrl: location.href }),
  });
  return response.ok && !new URL((await response.json()).url).searchParams.has('error');
}

startCookieApp({
  signIn: ({ email, password }) => submit('callback/credentials', { email, password }),
  signOut: () => submit('signout'),
  rename: async (name) =>
    fetch('/api/auth/session', withJson('POST', { ...(await csrf()), data: { name } })),
  refresh: session,
  profile: session,
});
