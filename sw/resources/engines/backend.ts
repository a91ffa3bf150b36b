/** The back end of a server whose queries and writes an engine understands. */
import type { Engine } from '../../../src/backends/engine.js';
import { isStatement } from '../../../src/backends/statements.js';
import { isRow, parseJson } from '../../../src/core/json.js';
import type { Backend } from '../backend.js';
import { listUrl } from '../catalog.js';
import type { RecordParts } from '../records/parts.js';
import { engineReads } from './reads.js';
import { createTableStore } from './table-store.js';
import { engineWrites } from './writes.js';
import { engineLists } from './lists.js';

export function engineBackend(recordParts: RecordParts, engine: Engine): Backend {
  const parts = { ...recordParts, engine, tableStore: createTableStore(recordParts, engine) };
  return {
    ...engineReads(parts),
    ...engineWrites(parts),
    ...engineLists(parts),
    keyIn: (url, { resource }) => engine.keyIn(url.href, resource.config),
    rereadOf: (_, place, id, edit) => ({
      url: engine.recordUrl(listUrl(place), id, place.resource.config),
      headers: isStatement(edit) ? engine.readHeaders(edit.row) : undefined,
    }),
    recordIn(_, { exchange }, body) {
      const [row, other] = [parseJson(exchange?.result.text ?? body)].flat();
      return isRow(row) && !other ? row : undefined;
    },
    pathInBody: () => null,
  };
}
