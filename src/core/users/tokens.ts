/** What a JWT says of its bearer. No signature is checked: this sorts data, and does not guard it. */
import {
  isRow,
  parseJson,
  printJson,
  skimJson,
  STRING_OR_NUMBER,
  type Json,
  type Row,
} from '../json.js';
import { withoutSlash } from '../http/patterns.js';
import { isPerToken, letters, namesAnApp, usuallyDivides } from './claims.js';

export interface Token {
  /** Whom it stands for. */
  person: string;
  /** What they may reach: the claims that divide one person's data. */
  reach: string;
  /** The same claims, by their dotted paths. */
  claims: Record<string, string>;
  /** It stands for the app, whoever uses that. */
  isApps: boolean;
}

/** What stands for the person, best first. */
const PERSON = [
  /^sub$/,
  /user(id|uuid)$|nameid(entifier)?$|^(data)?(u*id|identity|user)$/,
  /^(data|user)?(email|username|uniquename)$/,
];

const ENDPOINT = /^(log[-_]?in|sign[-_]?(in|up)|register|refresh|token|authenticate)/i;

/** An `exp` before 2001 is a lifetime or a placeholder. */
const EARLIEST_DATE = 1e9;

/** A long number becomes text, since two users' ids may differ only in digits that a double drops. */
const withLongNumbersAsText = (text: string) =>
  skimJson(
    text.replace(STRING_OR_NUMBER, (token) => (/^-?\d{16}/.test(token) ? `"${token}"` : token)),
  );

export function claimsIn(header: string, parse = withLongNumbersAsText): Row | undefined {
  const payload = /(?:^|[\s="])e[\w-]+\.([\w-]+)\.[\w-]*"?$/.exec(header)?.[1];
  if (!payload) return undefined;
  try {
    const claims = parse(atob(payload.replaceAll('-', '+').replaceAll('_', '/')));
    return isRow(claims) ? claims : undefined;
  } catch {
    return undefined;
  }
}

const stringified = (value: unknown): string => JSON.stringify(value);

/** The order of a list, or of a scope's words, means nothing. */
function asSet(name: string, value: Json | undefined, print = stringified): string[] {
  const isList = typeof value === 'string' && /^(scp|scopes?)$/.test(name);
  return (isList ? value.split(' ') : [value].flat()).map(print).sort();
}

interface Leaf {
  /** That of the claim which holds it. */
  name: string;
  path: string;
  value: Json;
}

const leavesOf = (row: Row, parent?: Leaf): Leaf[] =>
  Object.entries(row).flatMap(([name, value]) => {
    const leaf = {
      name: parent?.name ?? name,
      path: parent ? `${parent.path}.${name}` : name,
      value,
    };
    return isRow(value) ? leavesOf(value, leaf) : leaf;
  });

/**
 * Laravel's tokens, which have `prv`, and others give the URL that made them as their issuer:
 * `/login` first, and then `/refresh`. What is left of such a path may still name a tenant.
 */
function splitIssuer({ iss = '', prv }: Row): [issuer: Json, path?: string[]] {
  const [scheme, , host, ...steps] = typeof iss === 'string' ? withoutSlash(iss).split('/') : [];
  const isEndpoint = host && (prv || ENDPOINT.test(steps.at(-1) ?? ''));
  if (!isEndpoint) return [iss];
  return [scheme + host, steps.filter((step) => step !== 'auth' && !ENDPOINT.test(step))];
}

/** `undefined` for a credential that is no JWT, or that names nobody. */
export function readToken(header: string, divides = usuallyDivides): Token | undefined {
  const claims = claimsIn(header);
  if (!claims) return undefined;
  const leaves = leavesOf(claims)
    .filter(({ name }) => name !== 'iss')
    .sort((a, b) => (a.path < b.path ? -1 : 1));
  const lasting = leaves.filter(({ name, value }) => !isPerToken(name) && (value ?? '') !== '');
  const [person] = PERSON.flatMap((names) =>
    lasting.filter(({ path }) => names.test(letters(path))),
  );
  if (!person) return undefined;
  const [issuer, issuerPath] = splitIssuer(claims);
  const reach = leaves
    .filter((leaf) => leaf !== person && divides(leaf.name, leaf.path, claims))
    .map(({ path, value }) => [path, asSet(path, value)] as const);
  return {
    person: stringified([issuer, person.path, `${person.value as string}`]),
    reach: stringified([issuerPath, reach]),
    claims: Object.fromEntries(reach.map(([path, values]) => [path, values.join()])),
    isApps: namesAnApp(claims),
  };
}

/** When the first of these credentials runs out, in milliseconds since 1970. */
export const expiryOf = (headers: string[]): number =>
  Math.min(...headers.map((header) => Number(claimsIn(header)?.exp) * 1000 || Infinity));

export const hasExpired = (expiry: number, now: number): boolean =>
  expiry <= now && expiry > EARLIEST_DATE * 1000;

const FORMERLY_IDENTIFYING =
  /^(iss|sub|aud|scp|tid|act)$|tenant|scope|workspace|organi[sz]ation|org_?id|(^|[^a-z])org(?!in)|account_?id/i;

/** What version 0.1 named a JWT's bearer by. Data that it stored is found by this, so it is fixed. */
export function jwtIdentity(header: string): string | undefined {
  const claims = claimsIn(header, parseJson);
  if (!claims || (claims.sub ?? '') === '') return undefined;
  for (const [outer, value] of Object.entries(claims)) {
    for (const [name, inner] of Object.entries(isRow(value) ? value : {}))
      claims[`${outer}.${name}`] = inner;
  }
  const names = Object.keys(claims).filter((name) => FORMERLY_IDENTIFYING.test(name));
  return printJson(names.sort().map((name) => [name, asSet(name, claims[name], printJson)]));
}
