import { createAuthClient } from 'better-auth/client';
import { startCookieApp } from './cookie-app.js';

const auth = createAuthClient();

startCookieApp({
  signIn: async ({ email, password }) => !(await auth.signIn.email({ email, password })).error,
  signOut: async () => !(await auth.signOut()).error,
  rename: (name) => auth.updateUser({ name }),
  refresh: () => auth.getSession(),
  profile: () => fetch('/api/auth/get-session'),
});
