/** Rails has no envelope or parameter of its own, so it is known by other marks. */
import type { Collection } from './collections.js';
import type { Learned } from './dialects/dialect.js';

/** Rack times each request. Of the apps on it, Rails' have scaffold URLs, or its lock in their rows. */
const isRails = ({ lists, listPath, pattern, rows }: Collection): boolean =>
  !listPath &&
  lists.some(({ headers }) => 'x-runtime' in headers) &&
  (pattern.endsWith('.json') || rows.some((row) => 'lock_version' in row));

/** What was learned of the collection's parameters, on top of `rails` if that is its server. */
export function overRails(collection: Collection, learned: Learned): Learned {
  const { dialect } = learned;
  if (!isRails(collection) || typeof dialect === 'string' || dialect?.extends) return learned;
  return { ...learned, dialect: dialect ? { extends: 'rails', ...dialect } : 'rails' };
}
