import { generateNames, isOddLock } from './names.js';

/** More than the faults of any script, so that only a write that always fails can use them up. */
const MAX_TRIES = 6;

/** How one history's server behaves, how its app talks to it, and how Larder is set up. */
export function generateHabits(dice) {
  const { chance, oneOf } = dice;
  const keys = oneOf('counter', 'counter', 'text', 'uuid', 'slug');
  const lock = oneOf(undefined, undefined, undefined, 'version', 'updatedAt', 'if-match');
  const putReplaces = chance(0.5);
  const refusesUnknown = chance(0.35);
  const placeholders = { counter: [0, null, -1], text: ['', null], slug: ['', null] }[keys];
  const names = generateNames(dice);
  const etags = lock === 'if-match' ? oneOf('weak', 'strong') : oneOf(undefined, 'weak', 'strong');
  return {
    names,
    declaresLock: chance(0.3) || (lock === 'version' && isOddLock(names.version)),
    keys,
    lock,
    putReplaces,
    refusesUnknown,
    etags,
    /** A proxy adds to each ETag, so that the server knows none of them. */
    altersEtags: etags === 'strong' && lock !== 'if-match' && chance(0.4),
    respells: chance(0.4),
    stamps: lock === 'updatedAt' || chance(0.4),
    writeOnly: chance(0.3),
    expandsRelations: chance(0.3),
    counters: chance(0.4),
    uniqueTitles: chance(0.3),
    /** What a GET of one record gives. */
    itemGet: oneOf('record', 'record', 'record', 'record', 'record', '404', 'page'),
    /** An empty `tag` is left out of replies, so a colleague adds a field. */
    omitsEmpty: chance(0.2),
    /** An edit gets a 204. */
    repliesEmpty: chance(0.1),
    honoursKeys: chance(0.5),
    // The batch format has no place for a write's `If-Match`, nor for a reply's `ETag`.
    batches: lock !== 'if-match' && chance(0.4),

    /** The app's whole records have every field that it read, and not only those of its form. */
    echoesAll: !refusesUnknown && chance(0.7),
    placeholder: placeholders && chance(0.3) ? oneOf(...placeholders) : undefined,
    colleague: chance(0.45),
    users: oneOf(['cookie'], ['first'], ['first'], ['first', 'second']),

    writes: oneOf('queue', 'queue', 'write-behind'),
    conflicts: oneOf('merge', 'merge', 'merge', 'hold'),
    onUnsure: oneOf('resend', 'resend', 'look-first'),
    dialect: putReplaces && keys === 'counter' && chance(0.5) ? 'json-server' : undefined,
  };
}

export const keyFieldOf = (resource, { keys }) =>
  keys === 'slug' && resource === 'items' ? 'slug' : 'id';

export function configOf(habits) {
  const { writes, conflicts, onUnsure, dialect, batches, declaresLock, names, lock } = habits;
  const resource = (name) => ({
    url: `/api/${name}`,
    writes,
    conflicts,
    onUnsure,
    ...(declaresLock && { lock: names[lock] ?? false }),
    ...(dialect && { dialect }),
    ...(keyFieldOf(name, habits) === 'slug' && { id: 'slug' }),
  });
  return {
    shell: false,
    limits: { maxTries: MAX_TRIES },
    resources: { lists: resource('lists'), items: resource('items') },
    routes: [{ match: '/api/items/:key/bump', writes }],
    ...(batches && { batch: { url: '/api/batch' } }),
  };
}
