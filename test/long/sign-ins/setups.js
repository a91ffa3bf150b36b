// Each provider with its line of configuration, and with none.
import { authJs } from './providers/auth-js.js';
import { betterAuth } from './providers/better-auth.js';
import { django } from './providers/django.js';
import { oidc, oidcWithDpop } from './providers/oidc.js';
import { supabase } from './providers/supabase.js';

const headers = ['X-Tenant'];
const whoami = { url: '/api/me', field: 'pk' };

/**
 * With no line for the provider, users must still be kept apart, but their writes may wait for ever.
 * A header that chooses the tenant is the app's own, and always has to be named.
 */
const withNoLine = (name, provider, user) => ({
  name: `${name}, with no provider named`,
  provider,
  user,
  mayStrand: true,
});

export const setups = [
  { name: 'oidc-provider', provider: oidc },
  { name: 'oidc-provider with DPoP', provider: oidcWithDpop, settings: { signsReplays: true } },
  { name: 'supabase-js', provider: supabase, user: { provider: 'supabase' } },
  { name: 'Auth.js', provider: authJs, user: { provider: 'auth.js', headers } },
  { name: 'better-auth', provider: betterAuth, user: { provider: 'better-auth', headers } },
  { name: 'Django', provider: django, user: { provider: 'django', whoami, headers } },
  { name: 'oidc-provider with DPoP, with no signReplays', provider: oidcWithDpop, queues: false },
  withNoLine('supabase-js', supabase),
  withNoLine('Auth.js', authJs, { headers }),
  withNoLine('better-auth', betterAuth, { headers }),
  withNoLine('Django', django, { headers }),
];
