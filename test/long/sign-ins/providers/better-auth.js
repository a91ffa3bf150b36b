// better-auth's server, with its own client in the page.
import { betterAuth as createAuth } from 'better-auth';
import { memoryAdapter } from 'better-auth/adapters/memory';
import { fromNodeHeaders, toNodeHandler } from 'better-auth/node';
import { accountOf, USERS } from '../marks.js';
import { resources } from '../notes.js';
import { serveTenantNotes } from './tenant-notes.js';

/** scrypt would take most of a history's time. */
const unhashed = { hash: async (text) => text, verify: async (it) => it.hash === it.password };

export function serveBetterAuth(site) {
  const tables = { user: [], session: [], account: [], verification: [] };
  const { api, handler } = createAuth({
    baseURL: site.origin,
    secret: 'a secret for tests only, and long enough 0123456789',
    database: memoryAdapter(tables),
    emailAndPassword: { enabled: true, password: unhashed },
    telemetry: { enabled: false },
    logger: { disabled: true },
  });
  site.handle('/api/auth/*', toNodeHandler(handler));
  return {
    signUp: (body) => api.signUpEmail({ body }),
    userOf: async (headers) => (await api.getSession({ headers: fromNodeHeaders(headers) }))?.user,
    expire: () => tables.session.forEach((session) => (session.expiresAt = new Date(0))),
  };
}

export const betterAuth = {
  page: 'better-auth.js',
  async start({ site }) {
    const { signUp, userOf, expire } = serveBetterAuth(site);
    for (const user of USERS) await signUp(accountOf(user));
    const notes = serveTenantNotes(site, async (headers) => (await userOf(headers))?.email);
    return { resources, notes: () => notes, expireSessions: expire };
  },
};
