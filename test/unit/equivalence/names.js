/**
 * The harness has one name for each field. Between it and the worker they are replaced by generated ones, so
 * that nothing can rest on what a field is called.
 */

/** Names of ordinary data, most of which could be taken for something else. */
const DATA =
  `timestamp conversionDate priceTag stamp modifiedBy revisionNote updates lock location type
  total version data summary amount`.split(/\s+/);
const LOCKS = ['version', 'lock_version', '_rev', '__v', 'rowVersion', 'seq', 'generation'];
const STAMPS = ['updatedAt', 'updated_at', 'modified', 'lastModified'];

/** Nothing but a declaration says that these are locks, until the server has refused an old value. */
export const isOddLock = (name) => name === 'seq' || name === 'generation';

export function generateNames({ oneOf, below, chance }) {
  const names = { version: oneOf(...LOCKS), updatedAt: oneOf(...STAMPS) };
  const unused = DATA.filter((name) => name !== names.version);
  for (const field of ['title', 'note', 'price', 'done', 'tag'])
    if (chance(0.5)) names[field] = unused.splice(below(unused.length), 1)[0];
  return names;
}

const renamer = (pairs) => {
  const names = new Map(pairs);
  return (text) => text?.replace(/"(\w+)":/g, (whole, name) => `"${names.get(name) ?? name}":`);
};

/** Each takes a JSON text, or nothing. */
export const translators = (names) => ({
  toWorker: renamer(Object.entries(names)),
  fromWorker: renamer(Object.entries(names).map(([own, given]) => [given, own])),
});
