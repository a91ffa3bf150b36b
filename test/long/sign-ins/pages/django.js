import { withJson } from './app.js';
import { startCookieApp } from './cookie-app.js';

const headers = () => ({ 'X-CSRFToken': /csrftoken=(\w+)/.exec(document.cookie)?.[1] ?? '' });
const post = (path) => fetch(path, { method: 'POST', headers: headers() });

startCookieApp({
  headers,
  // Django's own form has done it, and has led back here.
  signIn: () => true,
  signOut: async () => (await post('/accounts/logout/')).ok,
  rename: (name) => fetch('/api/me', withJson('PATCH', { name }, headers())),
  refresh: () => post('/accounts/renew/'),
  profile: () => fetch('/api/me'),
});
