import type { Engine } from '../../../src/backends/engine.js';
import type { Row } from '../../../src/core/json.js';
import type { Query } from '../../repositories/repository.js';
import type { Place } from '../catalog.js';
import type { RecordParts } from '../records/parts.js';
import type { Stock } from './stock.js';

type FieldsFor = (parts: RecordParts, query: Query, place: Place, sent: Row) => Promise<Row>;

/** A resource's `defaults` and `stamps`. Handed over, since they in turn read through the engine. */
export type ServerFields = Record<'defaultsFor' | 'stampsFor', FieldsFor>;

/** What the steps in this folder work with. */
export interface EngineParts extends RecordParts {
  fields: ServerFields;
  engine: Engine;
  stock: Stock;
}
