import type { Row } from '../../core/json.js';
import { Doubt } from '../../model/doubt.js';

/** What a reply cannot say about a database. A column is named as in `posts.author_id`. */
export interface PostgrestOptions {
  /** How text is ordered: as in `C`, as in `en_US`, or as in ICU's `en-US`. */
  collation?: 'binary' | 'locale' | 'icu';
  /** The server's limit on the rows of one reply, or `Infinity`. */
  maxRows?: number;
  /** For each foreign key, the table that it points to. Add the column if that is not its key. */
  references?: Record<string, string>;
  /** For each view that has all of a table's rows, under the same keys: that table. */
  views?: Record<string, string>;
  /** An enum's labels in order, `text` for what only looks like one, or `other` to refuse all tests. */
  types?: Record<string, string[] | 'text' | 'other'>;
  /** @internal For each view or table that has only some rows, what a resource's `lists` says of which. */
  lists?: Record<string, true | ((row: Row) => unknown)>;
}

export const toDeclare = (problem: string, option: string): Doubt =>
  new Doubt('unknown-query', `${problem} Write dialect: { extends: 'postgrest', ${option} }.`);

/** The table whose rows these are: its own name, unless it is a declared view. */
export const baseOf = (name: string, { views = {} }: PostgrestOptions): string =>
  Object.hasOwn(views, name) ? views[name]! : name;
