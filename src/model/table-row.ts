/** One row of a table, with its history. */
import type { Row } from '../core/json.js';
import type { Doubt } from './doubt.js';
import type { Written } from './mutation.js';
import type { Page } from './pages.js';
import type { SeenRow } from './sighting.js';

/** One write's meeting with one row. */
export interface Touch {
  write: Written;
  /** Absent if the write made the row. */
  before?: Row;
  /** No more than the key of `before` is known. */
  wasSketch?: boolean;
  /** Why it may have been deleted before. */
  doubt?: Doubt;
  /** Those that it may have changed. */
  columns: string[];
}

/** A reply that held the row. */
export interface Appearance {
  page: Page;
  place: number;
  earlier?: Appearance;
}

export interface TableRow {
  /** Its place in `Table.entries`. A write puts a new entry there. */
  index: number;
  /** The columns that are known. */
  values: Row;
  /** The newest. */
  seen?: Appearance;
  touches: readonly Touch[];
  /** For a row that a write has made: that write's place among the table's. */
  birth?: number;
  isDeleted?: boolean;
  /** Why it may have been deleted. */
  doubt?: Doubt;
  /** All that is known of it is its key, and what writes have set. */
  isSketch?: boolean;
  /** Fields that the app's own copy had and the replies lack. Filters see them, and answers do not. */
  unlisted?: Row;
}

/** Each reply that held the row, oldest first. */
export function repliesWith(entry: TableRow | undefined): { page: Page; row: SeenRow }[] {
  const replies = [];
  for (let seen = entry?.seen; seen; seen = seen.earlier)
    replies.push({ page: seen.page, row: seen.page.rows[seen.place]! });
  return replies.reverse();
}

export function placeIn(page: Page | undefined, entry: TableRow): number | undefined {
  for (let { seen } = entry; seen; seen = seen.earlier) if (seen.page === page) return seen.place;
  return undefined;
}
