/** What a configuration says of users, in the form that this folder asks for it. */
import { isCredentialName } from '../../src/core/http/messages.js';
import { matcher, type Matcher, type Pattern } from '../../src/core/http/patterns.js';
import type { AuthEvent } from '../../src/core/users/sign-paths.js';
import type { Platform } from '../platform/platform.js';
import type { Identify, UserConfig } from './options.js';
import { fingerprint } from '../../src/core/http/hashes.js';
import { PROVIDERS, providersSign, type Provider } from '../../src/core/users/providers.js';
import { keepsSession, methodIn } from '../../src/core/users/signs.js';

/** Empty with no configuration. */
export interface UserSettings extends UserConfig {
  /** Those of `headers`, all in lower case here, that say who is asking rather than where. */
  tokenHeaders?: string[];
  /** The named headers that divide this person's data, with their values. */
  dividersIn?(request: Request, isToken: (name: string, value: string) => boolean): string[];
  declaredAuthEvent?(request: Request, url: URL): AuthEvent | undefined;
  /** `none` for a request that is known to change nobody. */
  providersAuthEvent?(request: Request, url: URL): AuthEvent | 'none' | undefined;
  isBearerTheUser?: boolean;
  dropsTokenOffline?: boolean;
  /** A fingerprint of the options that decide whose a request is. */
  rules?: string;
}

/** A URL must also have the parameters that its pattern has, as `/account?/logout` does. */
function matcherWithQuery(patterns: Pattern[] = []): Matcher {
  const tests = patterns.map((pattern): Matcher => {
    const matches = matcher([pattern], location.origin);
    const query =
      typeof pattern === 'string' ? [...new URL(pattern, location.origin).searchParams] : [];
    return (url, request) =>
      matches(url, request) &&
      query.every(([name, value]) => url.searchParams.getAll(name).includes(value));
  });
  return (url, request) => tests.some((test) => test(url, request));
}

const withHint =
  ({ hint }: Platform, identify: Identify): Identify =>
  async (request) => {
    try {
      return await identify(request);
    } catch (error) {
      hint(
        'threw identify',
        `user.identify threw, so such requests only use the network: ${error as Error}`,
      );
      throw error;
    }
  };

export function userSettings(platform: Platform, given: UserConfig | Identify): UserSettings {
  const config = typeof given === 'function' ? { identify: given } : given;
  const headers = config.headers?.map((name) => name.toLowerCase()) ?? [];
  const isIn = matcherWithQuery(config.signIn);
  const isOut = matcherWithQuery(config.signOut);
  const provider: Provider | undefined = config.provider && PROVIDERS[config.provider];
  const whoami = config.whoami ?? provider?.whoami;
  const isBearerTheUser = !!provider?.issuer;
  const rules = [headers, config.claims, config.identify?.toString(), isBearerTheUser, whoami];

  return {
    ...config,
    headers,
    whoami,
    isBearerTheUser,
    dropsTokenOffline: provider?.dropsTokenOffline,
    rules: fingerprint(JSON.stringify(rules)),
    identify: config.identify && withHint(platform, config.identify),
    tokenHeaders: headers.filter((name) => isCredentialName(name) || /user|key/.test(name)),
    dividersIn: (request, isToken) =>
      [...new Set(headers)].flatMap((name) => {
        const value = request.headers.get(name);
        return value && !isToken(name, value) ? `${name} ${value}` : [];
      }),
    providersAuthEvent: (request, url) =>
      provider && !keepsSession(url)
        ? providersSign(provider, methodIn(url, request.method), url.pathname)
        : undefined,
    declaredAuthEvent(request, url) {
      if (isOut(url, request)) return 'out';
      if (!isIn(url, request)) return undefined;
      const showsForm = request.mode === 'navigate' && request.method === 'GET' && !url.search;
      return showsForm ? 'maybe-in' : 'in';
    },
  };
}
