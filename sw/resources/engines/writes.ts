/** An engine's writes: what is kept of one that waits, and of one that the server has taken. */
import type { StoredTables, Statement } from '../../../src/backends/engine.js';
import type { ConfirmedChange, Edit } from '../../../src/backends/rest/changes.js';
import {
  isStatement,
  statementEdit,
  type StatementEdit,
} from '../../../src/backends/statements.js';
import { isRow } from '../../../src/core/json.js';
import { isDoubt } from '../../../src/model/doubt.js';
import type { Answer } from '../../repositories/repository.js';
import type { BackendWrites } from '../backend.js';
import { listUrl, type ResourceMatch } from '../catalog.js';
import { defaultsFor, stampsFor } from '../records/writes/filled.js';
import { replyOf, tableReplyOf, statementOf } from './messages.js';
import type { EngineParts } from './parts.js';
import { effectOfCall } from './procedures.js';

export function engineWrites(parts: EngineParts): BackendWrites {
  const { platform, bodies, engine, tableStore } = parts;

  /** For a resource that asks to hear of conflicts: the one record that the write is to, as the app had it. */
  function recordFor(
    write: Statement,
    { resource }: ResourceMatch,
    storedTables: StoredTables<object>,
  ): StatementEdit['record'] {
    const { conflicts = 'overwrite' } = resource.config;
    const isEdit = write.method === 'DELETE' || (write.method === 'PATCH' && isRow(write.body));
    const id = isEdit && conflicts !== 'overwrite' && engine.keyIn(write.url, resource.config);
    const before = id && engine.recordOf(write, storedTables);
    if (isEdit && conflicts !== 'overwrite' && !before)
      platform.hint(
        `unchecked ${resource.name}`,
        `A ${write.method} of "${resource.name}" cannot be checked for conflicts. It must name one row by its key, and the app must have read that row from its table, with the key.`,
      );
    return before ? { id, before } : undefined;
  }

  const draft: BackendWrites['draft'] = async (query, place, body, { newId }) => {
    const write = statementOf(engine, query.request, body);
    if (place.action) {
      const edit = await effectOfCall(parts, query, place, write);
      const reply = async () => ({ status: 204, headers: [] });
      return edit && { edit, isEffect: true, temporaryIds: [], reply };
    }
    if (place.id !== undefined) return undefined;
    const storedTables = await tableStore.storedTables(
      query,
      tableStore.placesIn(place, write.url),
      true,
    );
    const given = new Set<string>();
    const { notes, creates, reply, advice } = await engine.draft(write, storedTables, {
      newId() {
        const id = Number(newId());
        given.add(`${id}`);
        return id;
      },
      defaults: (row) => defaultsFor(parts, query, place, row),
      stamps: (row) => stampsFor(parts, query, place, row),
    });
    const hint = (isDoubt(reply) && reply.advice) || advice;
    if (hint) platform.hint(`postgrest ${hint}`, hint);
    return {
      edit: {
        ...statementEdit({ ...write, notes }, creates.map(String)),
        record: recordFor(write, place, storedTables),
      },
      temporaryIds: creates.filter((key) => given.has(`${key}`)),
      reply: async () => (isDoubt(reply) ? undefined : replyOf(reply)),
    };
  };

  const confirmed = (edit: Edit): ConfirmedChange => ({
    ...edit,
    state: 'confirmed',
    time: platform.stamp(),
  });

  function confirmation(
    statement: Statement,
    { resource }: ResourceMatch,
    answer: Answer,
    body?: ArrayBuffer,
  ) {
    const { sent, result } = answer.exchange ?? {
      sent: statement,
      result: tableReplyOf(answer.response, body),
    };
    const { notes, keys, miss } = engine.confirm(statement, sent, result, resource.config);
    return { change: confirmed(statementEdit({ ...statement, notes })), keys, miss };
  }

  const changeMadeBy: BackendWrites['changeMadeBy'] = async (write, place, answer) => {
    if (place.id !== undefined || !answer.response.ok) return undefined;
    const statement = statementOf(engine, write.query.request, write.sent);
    if (place.action) {
      const effect = await effectOfCall(parts, write.query, place, statement);
      return effect && { ...confirmed(effect), inexact: true };
    }
    const body = await bodies.read(answer.response).catch(platform.tolerate('body-broken'));
    const { change } = confirmation(statement, place, answer, body);
    return { ...change, time: write.answered ?? change.time };
  };

  return {
    draft,
    async confirm({ edit, effect, place }, answer, body) {
      if (isStatement(edit)) return confirmation(edit.row, place, answer, body);
      return isStatement(effect)
        ? { change: { ...confirmed(statementEdit(effect.row)), inexact: true } }
        : {};
    },
    confirmAs(edit, _, row) {
      const statement = (edit as StatementEdit).row;
      return confirmed(statementEdit({ ...statement, notes: engine.confirmAs(statement, row) }));
    },
    changeTo: (place, id, row) =>
      confirmed(statementEdit(engine.statementFor(listUrl(place), id, row, place.resource.config))),
    changeMadeBy,
    isRepeat: (edit, { resource }, { response }, body) =>
      isStatement(edit) && engine.isRepeat(edit.row, tableReplyOf(response, body), resource.config),
  };
}
