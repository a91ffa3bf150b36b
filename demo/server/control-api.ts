import type { IncomingMessage, ServerResponse } from 'node:http';
import { json } from 'node:stream/consumers';
import type { AccountOf } from './accounts.js';
import { refuse, reply } from './reply.js';

/** `/demo/*`: what the to-do app's controls call. The network switch spares it. */
export function controlApi(accountOf: AccountOf) {
  return async (request: IncomingMessage, response: ServerResponse) => {
    const route = `${request.method} ${request.url}`;
    const body = (await json(request).catch(() => null)) as Record<string, unknown> | null;

    const account = accountOf(request);
    if (!account) return refuse(response, 401, 'Send a bearer token.');
    if (route === 'GET /demo/tasks') return reply(response, 200, account.tasks());
    if (route === 'POST /demo/reset') {
      account.reset();
      return reply(response, 200, {});
    }

    const task = account.tasks().find(({ id }) => route === `PATCH /demo/tasks/${id}`);
    if (!task) return refuse(response, 404, 'The server has no such task.');
    if (typeof body?.title !== 'string') return refuse(response, 400, '"title" is a string.');
    task.title = body.title;
    account.save();
    reply(response, 200, task);
  };
}
