// Each provider with its line of configuration, and with none.
import { betterAuth } from './providers/better-auth.js';
import { django } from './providers/django.js';
import { supabase } from './providers/supabase.js';

const headers = ['X-Tenant'];
const whoami = { url: '/api/me', field: 'pk' };

/** With no line, users must still be kept apart, but their writes may wait for ever. */
const withNoLine = (name, provider) => ({
  name: `${name}, with no user option`,
  provider,
  mayStrand: true,
});

export const setups = [
  { name: 'supabase-js', provider: supabase, user: { provider: 'supabase' } },
  { name: 'better-auth', provider: betterAuth, user: { provider: 'better-auth', headers } },
  { name: 'Django', provider: django, user: { provider: 'django', whoami, headers } },
  withNoLine('supabase-js', supabase),
];
