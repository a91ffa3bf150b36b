/** An engine's writes: what is kept of one that waits, and of one that the server has taken. */
import type { Miss, Statement } from '../../../src/backends/engine.js';
import { statementEdit, type StatementEdit } from '../../../src/backends/statements.js';
import type { Json } from '../../../src/core/json.js';
import type { ConfirmedChange } from '../../../src/backends/rest/changes.js';
import type { Answer, Query } from '../../repositories/repository.js';
import type { Reply } from '../../repositories/responses.js';
import type { Place } from '../catalog.js';
import type { DirectWrite } from '../direct-write.js';
import { replyOf, resultOf, statementOf } from './messages.js';
import type { EngineParts } from './parts.js';

export interface StatementDraft {
  edit: StatementEdit;
  temporaryIds: (string | number)[];
  /** Absent when nothing tells what the server would answer. */
  reply?: Reply;
}

export interface StatementSuccess {
  change: ConfirmedChange;
  miss?: Miss;
  keys: [temporary: string | number, real: Json][];
}

export interface EngineWrites {
  draft(
    query: Query,
    place: Place,
    body: ArrayBuffer | undefined,
    newId: () => number,
  ): Promise<StatementDraft>;
  confirm(
    statement: Statement,
    place: Place,
    answer: Answer,
    body: ArrayBuffer | undefined,
  ): StatementSuccess;
  /** Whether the refusal shows that an earlier attempt had arrived. */
  isRepeat(statement: Statement, place: Place, answer: Answer, body?: ArrayBuffer): boolean;
  /** For a write that was not queued. */
  changeMadeBy(
    write: DirectWrite,
    place: Place,
    answer: Answer,
  ): Promise<ConfirmedChange | undefined>;
}

export function engineWrites(parts: EngineParts): EngineWrites {
  const { platform, bodies, fields, engine, stock } = parts;

  const draft: EngineWrites['draft'] = async (query, place, body, newId) => {
    const write = statementOf(engine, query.request, body);
    const holdings = await stock.holdings(query, stock.placesIn(place, write.url), true);
    const given = new Set<string>();
    const { notes, creates, reply, advice } = await engine.draft(write, holdings, {
      newId() {
        const id = newId();
        given.add(`${id}`);
        return id;
      },
      defaults: (row) => fields.defaultsFor(parts, query, place, row),
      stamps: (row) => fields.stampsFor(parts, query, place, row),
    });
    const hint = ('why' in reply && reply.advice) || advice;
    if (hint) platform.hint(hint, hint);
    return {
      edit: statementEdit({ ...write, notes }, creates.map(String)),
      temporaryIds: creates.filter((key) => given.has(`${key}`)),
      reply: 'why' in reply ? undefined : replyOf(reply),
    };
  };

  const confirm: EngineWrites['confirm'] = (statement, { resource }, answer, body) => {
    const { sent, result } = answer.exchange ?? {
      sent: statement,
      result: resultOf(answer.response, body),
    };
    const { notes, keys, miss } = engine.confirm(statement, sent, result, resource.config);
    const edit = statementEdit({ ...statement, notes });
    return { change: { ...edit, state: 'confirmed', time: platform.stamp() }, keys, miss };
  };

  const changeMadeBy: EngineWrites['changeMadeBy'] = async (write, place, answer) => {
    if (place.id !== undefined || !answer.response.ok) return undefined;
    const body = await bodies.read(answer.response).catch(platform.tolerate('body-broken'));
    const statement = statementOf(engine, write.query.request, write.sent);
    const { change } = confirm(statement, place, answer, body);
    return { ...change, time: write.answered ?? change.time };
  };

  const isRepeat: EngineWrites['isRepeat'] = (statement, { resource }, { response }, body) =>
    engine.isRepeat(statement, resultOf(response, body), resource.config);

  return { draft, confirm, isRepeat, changeMadeBy };
}
