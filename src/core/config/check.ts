import { engineNameOf } from '../../backends/engine-name.js';
import { DIALECT_NAMES, ENGINE_NAMES } from '../../backends/names.js';
import {
  count,
  fail,
  flag,
  func,
  is,
  listOf,
  mapOf,
  oneOf,
  shape,
  text,
  when,
  type Check,
} from './checks.js';
import { FRAMEWORK_NAMES } from './frameworks.js';
import { field, isRow } from '../json.js';
import { isUrlPattern } from '../http/patterns.js';
import { PROTOCOL_NAMES, type ProtocolOptions } from '../protocols/options.js';
import { readChecks, store } from './read-options.js';
import { checkParents, recordChecks } from './record-options.js';
import { checkOptions, checkTable } from './table-options.js';
import { PROVIDER_NAMES } from '../users/providers.js';

export const dialectCheck = (checkDescription: Check): Check =>
  when('string', oneOf(...DIALECT_NAMES, ...ENGINE_NAMES), (value, path) =>
    (engineNameOf(value) ? checkOptions : checkDescription)(value, path),
  );

/** Other tools write a parameter in braces, which here would match nothing. */
const withColons =
  (check: Check): Check =>
  (value, path) => {
    const [braced, name] = (typeof value === 'string' && /\{(\w+)\}/.exec(value)) || [];
    if (braced) fail(path, `${braced} would match only itself. Write :${name}.`);
    check(value, path);
  };

/**
 * Throws for the first unknown key or bad value, naming the option and the fix. The check of a
 * described dialect is handed in, since only the sites that have one load it.
 */
export function checkConfig(config: unknown, checkDescription: Check): void {
  const pattern = withColons(
    is(
      (value) => typeof value === 'function' || isUrlPattern(value),
      'a pattern. Write a path such as "/api/:name/*" or a full URL, with one * at most, or a function',
    ),
  );
  const url = withColons(
    is(
      (value) => isUrlPattern(value) && !/[*?#]/.test(value as string),
      'a URL. Write a path such as "/api/todos" or a full URL, with no * or query',
    ),
  );
  const path: Check = (value, at) => value === null || text(value, at);
  const shared = {
    ...readChecks(),
    writes: oneOf('online', 'queue', 'write-behind'),
    onUnsure: oneOf('resend', 'look-first', 'hold'),
    idempotencyKey: when(
      'string',
      is((name) => /^[\w-]+$/.test(name as string), 'a header name'),
      flag,
    ),
    queuedReply: func,
    invalidates: listOf((value, at) => {
      if (typeof value !== 'string' || !Object.hasOwn(resources ?? {}, value)) {
        is(
          (v) => typeof v === 'function' || isUrlPattern(v),
          'a pattern, or the name of a resource',
        )(value, at);
      }
    }),
    source: func,
    repository: func,
  };
  const { resources } = (config ?? {}) as { resources?: Record<string, { url: string }> };
  const route = shape(
    {
      match: pattern,
      method: oneOf('GET', 'POST', 'PUT', 'PATCH', 'DELETE'),
      prime: flag,
      protocol: oneOf(...PROTOCOL_NAMES),
      mutations: mapOf(
        is((result) => result !== undefined, 'a result. Write a value or a function'),
      ),
      normalize: when(
        'boolean',
        undefined,
        shape({
          keys: mapOf(
            (value, at) => value === false || when('string', text, listOf(text))(value, at),
          ),
          lookups: mapOf(text),
          possibleTypes: mapOf(listOf(text)),
          globalIds: flag,
        }),
      ),
      persisted: is(
        (value) =>
          isRow(value) &&
          (Array.isArray(value.operations)
            ? value.operations.flatMap((one) => [field(one, 'id'), field(one, 'body')])
            : Object.values(value)
          ).every((part) => typeof part === 'string'),
        "a manifest. Write { [id]: document }, or give Apollo's, with its operations",
      ),
      ...shared,
    },
    ['match'],
  );
  const resource = shape(
    {
      url,
      itemUrl(value, at) {
        url(value, at);
        if (!/\/:\w+\/?$/.test(value as string))
          fail(at, 'must end with the key, as "/api/task/:id" does.');
      },
      id: text,
      idType: oneOf('number', 'string'),
      dialect: dialectCheck(checkDescription),
      envelope: shape({ list: path, item: path, total: text, request: path }),
      prime: flag,
      keepTemporaryIds: flag,
      conflicts: when('function', undefined, oneOf('merge', 'overwrite', 'hold')),
      lock: is(
        (value) =>
          value === false || (typeof value === 'string' && /^[^.\s]+(\.[^.\s]+)*$/.test(value)),
        'a lock. Write the name of a field, such as "version", or false',
      ),
      fold: flag,
      forms: flag,
      files: listOf(
        is(
          (value) => typeof value === 'string' && /^[^.\s[\]*]+(\.[^.\s[\]*]+)*$/.test(value),
          'a field. Write its name, or a path such as "photos.url", which goes through arrays too',
        ),
      ),
      delta: when('string', text, shape({ param: text, field: text, deleted: text }, ['field'])),
      ifMatch: flag,
      ...recordChecks(resources ?? {}, url),
      ...shared,
    },
    ['url'],
  );
  shape({
    routes: listOf((value, at) => {
      route(value, at);
      const { mutations, writes = 'online' } = value as { mutations?: object; writes?: string };
      if (mutations && writes === 'online')
        fail(`${at}.mutations`, "names the mutations to queue. Add writes: 'queue'.");
      const {
        prime,
        match,
        method = 'GET',
      } = value as { prime?: boolean; match: unknown; method?: string };
      if (prime && (typeof match !== 'string' || /\*|\/:/.test(match) || method !== 'GET'))
        fail(`${at}.prime`, 'needs a GET of one URL. Write a match with no * or :name.');
      const { protocol, normalize, persisted } = value as ProtocolOptions;
      if (protocol === 'trpc' && (normalize || persisted))
        fail(`${at}.${normalize ? 'normalize' : 'persisted'}`, 'is for GraphQL. Leave it out.');
      if ((value as { onUnsure?: string }).onUnsure === 'look-first') {
        fail(`${at}.onUnsure`, '"look-first" needs a collection to look in. Set it on a resource.');
      }
    }),
    resources: mapOf((value, at) => {
      resource(value, at);
      const given = value as {
        url: string;
        dialect?: unknown;
        actions?: object;
        delta?: { param?: string };
      };
      if (engineNameOf(given.dialect)) return checkTable(given, at);
      if (given.delta && !given.delta.param)
        fail(
          `${at}.delta`,
          "needs the query parameter too, as in { param: 'changed_after', field: 'updatedAt' }.",
        );
      if (/\/:\w+\/?$/.test(given.url))
        fail(`${at}.url`, "names an item. Write the collection's URL, without the last segment.");
      const named = Object.keys(given.actions ?? {}).find(
        (name) => name.includes(':') && !name.includes(' /'),
      );
      if (named)
        fail(
          `${at}.actions`,
          `"${named}" is not an action. Write the path beneath a record, such as "POST like".`,
        );
    }),
    bypass: listOf(pattern),
    user: when(
      'function',
      undefined,
      shape({
        headers: listOf(
          is((name) => typeof name === 'string' && /^[\w-]+$/.test(name), 'a header name'),
        ),
        provider: oneOf(...PROVIDER_NAMES),
        claims: listOf(text),
        identify: func,
        signIn: listOf(pattern),
        signOut: listOf(pattern),
        whoami: shape({ url: text, field: text, tenant: text }, ['url', 'field']),
      }),
    ),
    shell: when(
      'boolean',
      undefined,
      shape({ precache: listOf(text), fallback: text, framework: oneOf(...FRAMEWORK_NAMES) }),
    ),
    limits: shape({
      maxEntries: count,
      maxBytes: count,
      maxEntryBytes: count,
      maxMemoryBytes: count,
      maxQueued: count,
      maxTries: count,
      maxPrimePages: count,
    }),
    batch: shape({ url, encode: func, decode: func }, ['url']),
    store: store(),
    skipWaiting: flag,
    instant: flag,
    remove: flag,
  })(config, '');
  checkParents(resources ?? {});
}
