/** What a reply showed. It is derived from the stored bytes, which stay the truth. */
import type { Row } from '../core/json.js';
import type { Embed, Selection } from './selection.js';

export interface SeenRow {
  values: Row;
  embedded: Embedded[];
}

export interface Embedded {
  embed: Embed;
  isMany: boolean;
  sighting: Sighting;
}

export interface Sighting {
  selection: Selection;
  rows: SeenRow[];
  /** How many rows passed the filters. */
  total?: number;
  time: number;
  stale?: boolean;
  /** Equal for replies to the same request. Absent for rows that were embedded. */
  request?: string;
}
