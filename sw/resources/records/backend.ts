/** The back end of a server that has a URL for each record. */
import { isStatement } from '../../../src/backends/statements.js';
import { parseJson } from '../../../src/core/json.js';
import { findRecord, idFieldOf, idOf } from '../../../src/core/records/shapes.js';
import type { Backend } from '../backend.js';
import { itemUrl } from '../catalog.js';
import { changeByAction } from './writes/actions.js';
import { changeMadeBy, confirmedChange } from './writes/confirmation.js';
import { draftOf } from './writes/drafts.js';
import { pathInBody } from './writes/intent.js';
import type { RecordParts } from './parts.js';
import { restReads } from './reads/reads.js';
import { restLists } from './lists.js';

export function restBackend(parts: RecordParts): Backend {
  const { platform, serverFacts } = parts;
  return {
    ...restReads(parts),
    ...restLists(parts),
    draft: (...args) => draftOf(parts, ...args),
    async confirm({ place, method, edit, hasTemporaryKey, ...taken }, answer, body) {
      if (!edit) return { change: await changeByAction(parts, place, { ...taken, answer, body }) };
      if (isStatement(edit)) return {};
      // The app made a create without its temporary key.
      const { [idFieldOf(edit.row, place.resource.format.id)]: key, ...row } = edit.row ?? {};
      const intent = hasTemporaryKey ? { ...edit, id: '', row } : edit;
      return { change: confirmedChange(parts, intent, place, method, answer, body) };
    },
    confirmAs({ kind, id, before }, { resource }, row) {
      const confirmed = { state: 'confirmed', row, time: platform.stamp() } as const;
      return kind === 'create'
        ? { ...confirmed, kind, id: idOf(row, resource.format.id)! }
        : { ...confirmed, kind: 'replace', id, before };
    },
    changeTo: (_, id, row) => ({
      state: 'confirmed',
      kind: row ? 'replace' : 'delete',
      id,
      row,
      time: platform.stamp(),
    }),
    changeMadeBy: (...args) => changeMadeBy(parts, ...args),
    keyIn: (_, place) => place.id,
    // The edit's own URL has the key as the app spells it.
    rereadOf: (url, place, id, edit) => ({
      url: edit ? url.origin + url.pathname : itemUrl(place, id),
    }),
    recordIn: ({ resource: { format } }, _, body) =>
      findRecord(parseJson(body), format.id, format.envelope.item)?.row,
    pathInBody: (...args) => pathInBody(serverFacts, ...args),
  };
}
