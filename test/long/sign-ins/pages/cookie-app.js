// An app whose tabs share a session cookie, and each name their tenant in a header.
import { TENANTS } from '../marks.js';
import { ifOffline, kept, startApp, withJson } from './app.js';

const tenant = kept(sessionStorage, 'tenant');

const signedIn = kept(localStorage, 'user');

/** The client's `signIn` and `signOut` resolve to whether the server agreed. */
export function startCookieApp({
  signIn,
  signOut,
  rename,
  refresh,
  profile,
  headers = () => ({}),
}) {
  const who = () => signedIn.get() && { user: signedIn.get(), tenant: tenant.get() ?? TENANTS[0] };

  startApp({
    who,
    shared: signedIn.get,
    profile,
    rename: async (name) => void (await rename(name)),
    refresh: async () => void (await refresh()),
    changeTenant: tenant.set,
    notes(method, json) {
      const own = who() && { 'X-Tenant': who().tenant };
      return fetch('/api/notes', withJson(method, json, { ...headers(), ...own }));
    },
    async signIn(user, account) {
      if (await signIn(account)) signedIn.set(user);
    },
    async signOut() {
      if (await signOut().catch(ifOffline)) signedIn.set();
    },
  });
}
