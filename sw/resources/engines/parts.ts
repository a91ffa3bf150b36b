import type { Engine } from '../../../src/backends/engine.js';
import type { RecordParts } from '../records/parts.js';
import type { TableStore } from './table-store.js';

/** What the steps in this folder work with. */
export interface EngineParts extends RecordParts {
  engine: Engine;
  tableStore: TableStore;
}
