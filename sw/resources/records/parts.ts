import type { Collections } from './collections.js';
import type { HabitBook } from './habits.js';
import type { RecordsNeighbours } from './neighbours.js';

/** What the steps in this folder work with. */
export interface RecordParts extends RecordsNeighbours {
  habits: HabitBook;
  collections: Collections;
}
