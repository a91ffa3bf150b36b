/** Sorts a JWT's claims: who somebody is, what they may reach, and what says neither. */
import type { Row } from '../json.js';

export const letters = (name: string): string => name.toLowerCase().replace(/[^a-z\d]/g, '');

/** What the standards and the large issuers document as new at each refresh or sign-in. */
const PER_TOKEN =
  /^(exp|nbf|(orig)?iat|(origin)?jti|authtime|updatedat|nonce|(at|c|s)hash|sid|session(id|state)|signinstate|devicekey|a[cm]r|aal|cnf|csrf|fresh|gty|eventid|fva|aio|uti|rh|ipaddr|xms.*)$/;

/** OpenID Connect Core, section 5.1. */
const PROFILE =
  /^(name|(given|family|middle|nick)name|preferredusername|picture|website|email(verified)?|gender|birthdate|zoneinfo|locale|phonenumber(verified)?)$/;

/** The same for an issuer with a URL, as OpenID Connect's have. Elsewhere a `profile` may be a role. */
const PROFILE_AT_URL = /^(profile|address)$/;

/** What providers define as profile or bookkeeping, by its dotted path. */
const PROVIDERS_OWN = [
  // Supabase
  /^(user_metadata(\.|$)|phone$|app_metadata\.providers?$)/,
  // Entra
  /^(pwd_exp|pwd_url|upn|unique_name|login_hint|ctry|tenant_ctry|fwd|verified_\w+_email)$/,
  // Firebase
  /^firebase\.(identities\.|sign_in_|second_factor_)/,
  // Clerk, and Keycloak
  /^(o\.slg|org_slug|allowed-origins)$/,
];

/** Some tokens have what they are for as their subject, and only an email address tells their bearers apart. */
const LABEL = /\s|^(user|auth(entication)?|access([-_]?token)?|token|login|session|jwt)$/i;

export const isPerToken = (name: string): boolean => PER_TOKEN.test(letters(name));

/** `name` is the claim's own, and `path` leads to one value in it. */
export type Divides = (name: string, path: string, claims: Row) => boolean;

/** Every claim divides a person's data, unless it is known not to. */
export const usuallyDivides: Divides = (name, path, { sub, iss }) => {
  if (isPerToken(name)) return false;
  if (typeof sub === 'string' && LABEL.test(sub)) return true;
  const hasUrl = typeof iss === 'string' && /^https?:/.test(iss);
  const isProfile = PROFILE.test(letters(name)) || (hasUrl && PROFILE_AT_URL.test(name));
  return !isProfile && !PROVIDERS_OWN.some((pattern) => pattern.test(path));
};

/** For `user.claims`. */
export const dividesIfListed =
  (listed: string[]): Divides =>
  (_, path) =>
    isListed(listed, path);

export const isListed = (listed: string[], path: string): boolean =>
  listed.some((name) => path === name || path.startsWith(`${name}.`));

/** A guess, which only keeps data apart where a refresh would have carried it on. */
export const mayBeTenantOrRole = (path: string): boolean =>
  /tenan|org|workspace|team|compan|account|customer|project|store|shop|site|region|branch|group|role|perm|scope|admin|access|level|plan|tier|active|current|metadata|^https?:|id$|^(aud|azp|scp|act|o|fea|pla)(\.|$)/i.test(
    path,
  );

/** RFC 9068 gives a client's own token the client as its subject. Auth0, Entra and App Check have their own ways. */
export const namesAnApp = ({ sub, client_id, azp, gty, idtyp, iss }: Row): boolean =>
  (sub !== undefined && (sub === client_id || sub === azp)) ||
  gty === 'client-credentials' ||
  idtyp === 'app' ||
  (typeof iss === 'string' && iss.startsWith('https://firebaseappcheck.'));
