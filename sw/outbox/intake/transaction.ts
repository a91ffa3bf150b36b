/** Stages and commits a page's unit of work. Staging keeps nothing, so a restart cannot break it. */
import { larderError } from '../../../src/core/errors.js';
import type { Calls, StagedWrite } from '../../../src/core/worker-messages.js';
import { newQuery } from '../../repositories/query.js';
import type { Write } from '../../storage/formats/stored-write.js';
import { headersOf } from '../../users/presence.js';
import type { OutboxContext } from '../context.js';
import { notInTransaction } from '../errors.js';
import type { Intake } from './intake.js';

/** The request as the app would make it, with the credentials that it last used. */
function requestFor(
  { presence }: OutboxContext,
  { url, temporaryId, ...init }: StagedWrite,
): Request {
  const known = presence.credentialsAt(new URL(url).origin);
  const headers = new Headers(headersOf(known));
  for (const [name, value] of init.headers) headers.set(name, value);
  // `same-origin` is what a request gets when nobody chose.
  const credentials =
    init.credentials === 'same-origin' && known?.mode === 'include' ? known.mode : init.credentials;
  return new Request(url, { ...init, headers, credentials });
}

/** Takes each write through its own repository, so that guards and mappings apply. */
async function stageAll(
  context: OutboxContext,
  sent: StagedWrite[],
): Promise<{ writes: Write[]; last?: Response }> {
  const { platform, identity, presence, ruleFor } = context;
  const writes: Write[] = [];
  let last: Response | undefined;
  for (const staged of sent) {
    const request = requestFor(context, staged);
    const url = new URL(staged.url);
    const rule = ruleFor(request, url);
    if (!rule.queues) throw notInTransaction(staged);
    const user = await identity.identify(request);
    presence.see(request, url.origin, user);
    const count = writes.length;
    const staging = { writes, temporaryId: staged.temporaryId };
    const query = newQuery(platform, request, user, { purpose: 'transaction', staging });
    last = (await rule.repository.write(query)).response;
    if (writes.length === count)
      throw notInTransaction(staged, `its repository answered ${last.status}.`);
  }
  return { writes, last };
}

export async function stage(
  context: OutboxContext,
  sent: StagedWrite[],
): Promise<ReturnType<Calls['stage']>> {
  const { writes, last } = await stageAll(context, sent);
  if (!last) throw larderError('bad-argument', 'There is no write to stage.');
  return {
    status: last.status,
    headers: [...last.headers],
    body: await last.arrayBuffer(),
    temporaryId: writes.at(-1)?.temporaryId,
  };
}

export async function commitTransaction(
  context: OutboxContext,
  intake: Intake,
  sent: StagedWrite[],
): Promise<void> {
  const transaction = crypto.randomUUID();
  const writes = (await stageAll(context, sent)).writes.map((write) => ({ ...write, transaction }));
  const own = writes.map(({ temporaryId }) => `${temporaryId}`);
  // None may start until every record that any of them names is on the server.
  const needed = writes.flatMap(({ mentions }) => mentions).filter((id) => !own.includes(id));
  if (writes[0]) writes[0].mentions = [...new Set(needed)];
  await intake.enqueue(writes);
  writes.forEach(intake.acknowledge);
}
