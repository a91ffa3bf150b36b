/** What each common sign-in system does, from its own source or manual. */
import type { AuthEvent } from './sign-paths.js';

export interface WhoamiConfig {
  url: string;
  /** The dotted path of the user's id in the reply. */
  field: string;
  /** That of the tenant which the session is in, where the user can change it. */
  tenant?: string;
}

/** A request is its method, which may be `*`, and the end of its path, where `:id` is one step. */
export interface Provider {
  /** The `iss` of its JWTs. In `Authorization`, they are the user. */
  issuer?: RegExp;
  /** The name of its session cookie, by which `learn` knows it. */
  cookie?: RegExp;
  signIn?: string[];
  signOut?: string[];
  /** Requests that look like one of those, and change nobody. */
  harmless?: string[];
  whoami?: WhoamiConfig;
  /** Offline its client gives no token, and it never signs out without a request. */
  dropsTokenOffline?: boolean;
}

export const PROVIDERS = {
  supabase: {
    issuer: /\/auth\/v1$/,
    signOut: ['POST /auth/v1/logout'],
    harmless: ['PUT /auth/v1/user'],
  },
  // Its sign-out makes no request.
  firebase: { issuer: /^https:\/\/securetoken\.google\.com\// },
  clerk: {
    issuer: /^https:\/\/(clerk\.|[\w-]+\.clerk\.accounts\.dev)/,
    cookie: /^__client_uat/,
    signIn: [
      'POST /v1/client/sign_ins',
      'POST /v1/client/sign_ins/:id/:id',
      'POST /v1/client/sign_ups',
      'POST /v1/client/sign_ups/:id/:id',
    ],
    signOut: [
      'DELETE /v1/client',
      'DELETE /v1/client/sessions',
      'POST /v1/client/sessions/:id/remove',
      'POST /v1/client/sessions/:id/end',
    ],
    dropsTokenOffline: true,
  },
  auth0: { issuer: /\.auth0\.com\/$/, signOut: ['GET /v2/logout', '* /oidc/logout'] },
  entra: {
    issuer:
      /^https:\/\/(login\.microsoftonline\.com|sts\.windows\.net|[\w-]+\.(b2c|ciam)login\.com)\//,
    signOut: ['GET /oauth2/v2.0/logout'],
  },
  cognito: { issuer: /^https:\/\/(issuer-)?cognito-idp\./, signOut: ['GET /logout'] },
  keycloak: { issuer: /\/realms\/[^/]+$/, signOut: ['* /protocol/openid-connect/logout'] },
  'auth.js': {
    cookie: /(authjs|next-auth)\.session-token/,
    signIn: ['* /api/auth/callback/:id'],
    signOut: ['POST /api/auth/signout'],
    harmless: [
      'GET /api/auth/signout',
      '* /api/auth/session',
      '* /api/auth/signin/:id',
      'POST /api/auth/_log',
    ],
    // Its session has no id unless the app adds one.
    whoami: { url: '/api/auth/session', field: 'user.email' },
  },
  'better-auth': {
    cookie: /better-auth\.session_token/,
    signOut: [
      'POST /api/auth/sign-out',
      'POST /api/auth/revoke-sessions',
      'POST /api/auth/delete-user',
    ],
    harmless: [
      'POST /api/auth/get-session',
      'POST /api/auth/update-user',
      'POST /api/auth/update-session',
      'POST /api/auth/change-email',
      'POST /api/auth/change-password',
      'POST /api/auth/revoke-other-sessions',
    ],
    whoami: {
      url: '/api/auth/get-session',
      field: 'user.id',
      tenant: 'session.activeOrganizationId',
    },
  },
  django: {
    cookie: /^sessionid$/,
    signIn: ['POST /login'],
    signOut: ['* /logout', 'DELETE /v1/auth/session'],
    harmless: ['POST /password_change', 'POST /v1/auth/reauthenticate'],
  },
  laravel: {
    cookie: /^laravel[-_]session$/,
    signIn: ['POST /login', 'POST /register', 'POST /two-factor-challenge'],
    signOut: ['POST /logout'],
    harmless: ['POST /confirm-password'],
    whoami: { url: '/api/user', field: 'id' },
  },
  rails: {
    cookie: /^_\w+_session$/,
    signIn: ['POST /sign_in'],
    signOut: ['* /sign_out'],
  },
} satisfies Record<string, Provider>;

export type ProviderName = keyof typeof PROVIDERS;

export const PROVIDER_NAMES = Object.keys(PROVIDERS) as ProviderName[];

function isListed(lines: string[] | undefined, method: string, path: string): boolean {
  const steps = path.replace(/(\.json|\/)$/, '').split('/');
  return !!lines?.some((line) => {
    const [wanted, end] = line.split(' ') as [string, string];
    const last = end.split('/').slice(1);
    const isSameStep = (step: string, i: number) =>
      step === ':id' || step === steps.at(i - last.length);
    return (wanted === '*' || wanted === method) && last.every(isSameStep);
  });
}

/** `none` for a request that changes nobody, and `undefined` for one of which the provider says nothing. */
export function providersSign(
  provider: Provider,
  method: string,
  path: string,
): AuthEvent | 'none' | undefined {
  if (isListed(provider.harmless, method, path)) return 'none';
  if (isListed(provider.signOut, method, path)) return 'out';
  return isListed(provider.signIn, method, path) ? 'in' : undefined;
}
