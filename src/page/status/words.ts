import { fill, type Say, writeWords } from '../widgets/write-words.js';

/** Each is replaced by the attribute `data-<name>` of `<larder-status>`. The names are public. */
const english = {
  ...writeWords,
  offline: 'Offline',
  online: 'Back online',
  waiting: '{n} changes waiting',
  others: '{n} changes waiting for their author to sign in',
  'others-note': 'They will be sent when their author is back.',
  failed: '{n} changes not saved',
  synced: 'All changes saved',
  downloading: 'Downloading…',
  incomplete: '{n} downloads incomplete',
  pinned: '{n} downloads ready',
  pins: 'On this device',
  'pin-updated': '{size} · updated {age}',
  'pin-loading': 'Downloading… {size} so far',
  'pin-incomplete': 'Incomplete. Some of it will not open offline.',
  'pin-no-room': 'Incomplete. This device has no room for the rest.',
  'new-version': 'A new version is ready',
  reload: 'Reload',
  later: 'Later',
  create: 'Add “{name}”',
  update: 'Change “{name}”',
  delete: 'Delete “{name}”',
};

export type Word = keyof typeof english;

const singular: Partial<Record<Word, string>> = {
  waiting: '1 change waiting',
  others: '1 change waiting for its author to sign in',
  failed: '1 change not saved',
  incomplete: '1 download incomplete',
  pinned: '1 download ready',
};

/** Reads the attributes each time, so that an app can change language while it runs. */
export function wordsOf(host: Element): Say<Word> {
  return (name, values = {}) => {
    const own = (suffix = '') => host.getAttribute(`data-${name}${suffix}`);
    const { n } = values;
    if (typeof n !== 'number') return fill(own() ?? english[name], values);

    const language = languageOf(host);
    const form = new Intl.PluralRules(language).select(n);
    const text = own(`-${form}`) ?? own() ?? (n === 1 ? singular[name] : null) ?? english[name];
    return fill(text, { n: n.toLocaleString(language) });
  };
}

export function languageOf(host: Element): string[] {
  try {
    return Intl.getCanonicalLocales(host.closest('[lang]')?.getAttribute('lang') ?? []);
  } catch {
    // Pages do say lang="en_US" and lang="".
    return [];
  }
}
