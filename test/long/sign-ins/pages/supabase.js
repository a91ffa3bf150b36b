// supabase-js, whose tabs share one session through localStorage.
/* global settings */
import { createClient } from '@supabase/supabase-js';
import { kept, startApp } from './app.js';

const storageKey = 'session';
let lastResponse;

const supabase = createClient(settings.url, settings.key, {
  auth: { storageKey },
  global: {
    // supabase-js does not pass a reply's headers on.
    async fetch(...args) {
      const response = await fetch(...args);
      lastResponse = response.clone();
      return response;
    },
  },
});
const { auth } = supabase;

async function responseTo(ask) {
  lastResponse = undefined;
  await ask();
  return lastResponse;
}

/** Resolves to whether the user is still signed in. */
async function refresh() {
  const { error } = await auth.refreshSession();
  if (error) await auth.signOut({ scope: 'local' });
  return !error;
}

async function withRefresh(ask) {
  const response = await responseTo(ask);
  const hasExpired = who() && [401, 403].includes(response?.status);
  return hasExpired && (await refresh()) ? responseTo(ask) : response;
}

function who() {
  const { email, app_metadata } = kept(localStorage, storageKey).get()?.user ?? {};
  return email && { user: email.split('@')[0], tenant: app_metadata.tenant };
}

async function changeThenRefresh(ask) {
  if ((await withRefresh(ask)).ok) await refresh();
}

startApp({
  ready: auth.initialize(),
  who,
  refresh,
  shared: () => localStorage.getItem(storageKey),
  signIn: async (_, { email, password }) =>
    void (await auth.signInWithPassword({ email, password })),
  signOut: async () => void (await auth.signOut()),
  rename: (name) => changeThenRefresh(() => auth.updateUser({ data: { name } })),
  changeTenant: (tenant) =>
    changeThenRefresh(() => supabase.functions.invoke('change-tenant', { body: { tenant } })),
  profile: () => responseTo(() => auth.getUser()),
  notes: (method, json) =>
    withRefresh(() => {
      const table = supabase.from('notes');
      return (json ? table.insert(json).select() : table.select()).retry(false);
    }),
});
