// The client is the real supabase-js, but THE SERVER IS A STAND-IN: neither Debian nor conda-forge
// has Supabase Auth (GoTrue). On a second origin, this speaks the calls of its HTTP API that the
// client makes, and serves one table as PostgREST would under row-level security.
import { randomUUID } from 'node:crypto';
import { createIssuer } from '../jwt-api.js';
import { accountOf, ownerName, TENANTS, USERS } from '../marks.js';

const HOUR = 3600;

const userRecord = (user) => ({
  id: randomUUID(),
  aud: 'authenticated',
  role: 'authenticated',
  email: accountOf(user).email,
  phone: '',
  app_metadata: { provider: 'email', providers: ['email'], tenant: TENANTS[0] },
  user_metadata: { name: accountOf(user).name },
  is_anonymous: false,
});

const nameIn = ({ email }) => email.split('@')[0];
const now = () => Math.floor(Date.now() / 1000);

function serveAuth(project, issuer) {
  const users = USERS.map(userRecord);
  /** By refresh token, each of which is good once. */
  const sessions = new Map();
  const liveTokens = new Set();

  async function issue(session) {
    const { id, ...claims } = session.user;
    const access_token = await issuer.sign(
      {
        ...claims,
        iss: project.url('/auth/v1'),
        sub: id,
        aal: 'aal1',
        amr: [{ method: 'password', timestamp: session.since }],
        session_id: session.id,
      },
      HOUR,
    );
    const refresh_token = randomUUID();
    sessions.set(refresh_token, session);
    liveTokens.add(`Bearer ${access_token}`);
    const lifetime = { expires_in: HOUR, expires_at: now() + HOUR };
    return { access_token, token_type: 'bearer', ...lifetime, refresh_token, user: session.user };
  }

  function sessionFor({ email, password, refresh_token }) {
    const session = sessions.get(refresh_token);
    if (sessions.delete(refresh_token)) return session;
    const user = users.find((it) => it.email === email);
    if (user && password === accountOf(nameIn(user)).password)
      return { user, id: randomUUID(), since: now() };
  }

  /** As at Supabase, an access token outlasts its session's sign-out. */
  const claimsOf = (request) =>
    liveTokens.has(request.headers.authorization) ? issuer.claimsOf(request) : undefined;

  const handle = (match, handler) =>
    project.handle(match, async (request, response) => {
      const { sub } = (await claimsOf(request)) ?? {};
      const user = users.find(({ id }) => id === sub);
      if (!user) return response.status(403).json({ error_code: 'bad_jwt', msg: 'invalid JWT' });
      handler(user, request.logged.json, response);
    });

  project.handle('POST /auth/v1/token', async ({ logged }, response) => {
    const session = sessionFor(logged.json);
    if (session) return response.json(await issue(session));
    response.status(400).json({ error_code: 'refresh_token_not_found', msg: 'Not found' });
  });
  handle('/auth/v1/user', (user, change, response) => {
    Object.assign(user.user_metadata, change?.data);
    response.json(user);
  });
  handle('POST /auth/v1/logout', (user, _, response) => {
    for (const [token, session] of sessions) if (session.user === user) sessions.delete(token);
    response.sendStatus(204);
  });
  handle('POST /functions/v1/change-tenant', (user, { tenant }, response) => {
    user.app_metadata.tenant = tenant;
    response.json({});
  });

  return {
    claimsOf,
    /** Turns tokens away before their `exp`, so that no test waits for a clock. */
    expireTokens: () => liveTokens.clear(),
    expireSessions() {
      liveTokens.clear();
      sessions.clear();
    },
  };
}

function serveTable(project, key, claimsOf) {
  const notes = [];
  project.handle('/rest/v1/notes', async (request, response) => {
    const claims = await claimsOf(request);
    if (!claims && request.headers.authorization !== `Bearer ${key}`)
      return response.status(401).json({ code: 'PGRST301', message: 'JWT expired' });
    const owner = claims && ownerName({ user: nameIn(claims), tenant: claims.app_metadata.tenant });
    if (request.method === 'GET') return response.json(notes.filter((it) => it.owner === owner));
    if (!owner)
      return response.status(401).json({ code: '42501', message: 'violates row-level security' });
    notes.push({ id: notes.length + 1, text: request.logged.json.text, owner });
    response.status(201).json(notes.slice(-1));
  });
  return notes;
}

export const supabase = {
  page: 'supabase.js',
  hasTokens: true,
  async start({ serve }) {
    const project = await serve({ dropIn: false, cors: true });
    const issuer = createIssuer();
    const key = await issuer.sign({ iss: 'supabase', ref: 'project', role: 'anon' }, 1e8);
    const { claimsOf, ...expiry } = serveAuth(project, issuer);
    const notes = serveTable(project, key, claimsOf);
    const tables = {
      url: `${project.origin}/rest/v1/:table`,
      dialect: 'postgrest',
      writes: 'queue',
    };
    return {
      ...expiry,
      elsewhere: project,
      resources: { tables },
      settings: { url: project.origin, key },
      notes: () => notes,
    };
  },
};
