// Auth.js with passwords, and its default session: an encrypted cookie, renewed at each look.
import { randomUUID } from 'node:crypto';
import { Auth } from '@auth/core';
import Credentials from '@auth/core/providers/credentials';
import { accountOf, USERS } from '../marks.js';
import { resources } from '../notes.js';
import { serveTenantNotes } from './tenant-notes.js';

function authorize({ email, password }) {
  const accounts = USERS.map((user) => ({ id: user, ...accountOf(user) }));
  return accounts.find((it) => it.email === email && it.password === password) ?? null;
}

export const authJs = {
  page: 'auth-js.js',
  start({ site }) {
    /** The server keeps no sessions, so it ends them by no longer knowing their epoch. */
    let epoch = randomUUID();

    function jwt({ token, trigger, session }) {
      if (trigger === 'signIn') return { ...token, epoch };
      if (token.epoch !== epoch) return null;
      return trigger === 'update' ? { ...token, name: session.name } : token;
    }

    const ask = (path, init) =>
      Auth(new Request(site.url(path), init), {
        basePath: '/api/auth',
        secret: 'for tests only',
        trustHost: true,
        providers: [Credentials({ authorize })],
        callbacks: { jwt },
      });

    site.handle('/api/auth/*', async ({ method, headers, originalUrl, logged }, response) => {
      const body = method === 'GET' ? undefined : logged.body;
      const reply = await ask(originalUrl, { method, headers, body });
      response.writeHead(reply.status, {
        ...Object.fromEntries(reply.headers),
        'set-cookie': reply.headers.getSetCookie(),
      });
      response.end(await reply.text());
    });
    const notes = serveTenantNotes(site, async ({ cookie = '' }) => {
      const session = await (await ask('/api/auth/session', { headers: { cookie } })).json();
      return session?.user.email;
    });
    return { resources, notes: () => notes, expireSessions: () => void (epoch = randomUUID()) };
  },
};
