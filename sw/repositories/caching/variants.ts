/**
 * Which requests to one URL may share an entry: those that no header of the app's tells apart. A server
 * need not say `Vary`, and CORS may hide it, so a header counts until it is seen not to.
 */
import { fingerprint, sameBytes } from '../../../src/core/http/hashes.js';
import { isCsrfName } from '../../../src/core/http/messages.js';
import { variantOf } from '../../../src/core/http/keys.js';
import type { Asked, Entry, EntryInfo } from '../../storage/entries/store.js';
import type { Facts } from '../../users/facts.js';
import type { Identity } from '../../users/identity.js';

/** The browser's own headers, and those about caching or a body. A range is part of the key. */
const NOT_THE_APPS =
  /^(sec-|if-|content-)|^(accept-encoding|user-agent|origin|referer|dnt|priority|cache-control|pragma|range)$/;
const TRACING = /trace|baggage|b3|newrelic|datadog|(request|correlation)-?id|^dpop|idempoten/;
/** So many values with no repeat show a header that differs on every request. */
const ENOUGH = 3;
const MAX_VALUES = 100;

/** In an entry's `asked`, for a header that its route ignores. */
export const ANY_VALUE = '*';

export interface Variants {
  /** Hashes of the headers that the app set, but for those that name the user. */
  askedBy(headers: Headers): Asked;
  suits(info: EntryInfo, headers: Headers): boolean;
  /** Takes note of a read by the app. */
  see(headers: Headers, path: string): void;
  /** Takes note of two replies to one URL. */
  compare(earlier: Entry, later: Entry): void;
}

/** What a header has been seen to do. */
interface History {
  values: Set<string>;
  paths: Set<string>;
  /** Two of its values got the same reply. */
  madeNoDifference?: boolean;
  repeats?: boolean;
}

export function createVariants(identity: Identity, facts: Facts): Variants {
  const histories = new Map<string, History>();
  const isNoise = (name: string) => !!facts.known().noise?.includes(name);

  function isTelling(name: string, value: string): boolean {
    if (NOT_THE_APPS.test(name) || TRACING.test(name) || isCsrfName(name)) return false;
    if (name === 'accept') return value !== '*/*';
    // Firefox shows the worker its own choice of languages.
    if (name === 'accept-language') return !value.startsWith(navigator.language);
    return !identity.identifiesUser(name, value);
  }

  function askedBy(headers: Headers): Asked {
    const asked: Asked = {};
    for (const [name, value] of headers)
      // Libraries follow JSON with other types, each in its own way.
      if (isTelling(name, value))
        asked[name] = fingerprint(value.replace(/^(application\/json),.*/, '$1'));
    return asked;
  }

  function suits({ vary, variant, asked, headers: replied }: EntryInfo, headers: Headers): boolean {
    // A request for any type got the one that this request prefers.
    const prefersIt = () =>
      askedBy(headers).accept ===
      fingerprint(new Headers(replied).get('content-type')?.split(';')[0] ?? '');
    if (vary && variantOf(headers, vary) !== variant) {
      const forAnyType = new Headers(headers);
      forAnyType.set('accept', '*/*');
      if (variantOf(forAnyType, vary) !== variant || !prefersIt()) return false;
    }
    if (!asked) return true;
    const asking = askedBy(headers);
    if (asking.accept && !asked.accept && prefersIt()) delete asking.accept;
    return Object.keys({ ...asked, ...asking }).every(
      (name) => asked[name] === asking[name] || asked[name] === ANY_VALUE || isNoise(name),
    );
  }

  function judge(name: string, { values, paths, madeNoDifference, repeats }: History): void {
    const isShown = values.size >= ENOUGH && (madeNoDifference || paths.size >= ENOUGH);
    const verdict = !repeats && (isShown || isNoise(name));
    if (verdict === isNoise(name)) return;
    const others = facts.known().noise?.filter((other) => other !== name) ?? [];
    void facts.note({ noise: verdict ? [...others, name] : others });
  }

  function see(headers: Headers, path: string): void {
    for (const [name, value] of Object.entries(askedBy(headers))) {
      const history: History = histories.get(name) ?? { values: new Set(), paths: new Set() };
      histories.set(name, history);
      history.repeats ||= history.values.has(value) || name.startsWith('accept');
      if (history.values.size < MAX_VALUES) {
        history.values.add(value);
        history.paths.add(path);
      }
      judge(name, history);
    }
  }

  function compare(earlier: Entry, { body, asked = {} }: Entry): void {
    for (const [name, value] of Object.entries(asked)) {
      const history = histories.get(name);
      const before = earlier.asked?.[name];
      if (!history || history.repeats || !earlier.asked) continue;
      // A cursor is new each time too, but the first page has none.
      history.repeats = !before || before === value;
      history.madeNoDifference ||= sameBytes(earlier.body, body);
      judge(name, history);
    }
  }

  return { askedBy, suits, see, compare };
}
