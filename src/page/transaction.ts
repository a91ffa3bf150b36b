import { larderError } from '../core/errors.js';
import type { StagedWrite } from '../core/worker-messages.js';
import type { RepositoryOptions, Transaction } from './api.js';
import type { Caller } from './connection/calls.js';

/** The staged writes live here, in the page, until the worker commits them all at once. */
export async function runTransaction<T>(
  call: Caller,
  repositoryOver: (send: Transaction['fetch']) => Transaction['repository'],
  work: (transaction: Transaction) => T | Promise<T>,
): Promise<T> {
  const staged: StagedWrite[] = [];
  let turn: Promise<unknown> = Promise.resolve();
  let open = true;

  async function stage(request: Request): Promise<Response> {
    const { url, method, credentials } = request;
    const bytes = await request.arrayBuffer();
    const write: StagedWrite = {
      url,
      method,
      credentials,
      headers: [...request.headers],
      body: bytes.byteLength ? bytes : undefined,
    };
    // Only earlier writes to the same record shape the reply.
    const earlier =
      method === 'POST'
        ? []
        : staged.filter((other) => other.url === url || url.includes(`/${other.temporaryId}`));
    const { body, temporaryId, ...init } = await call('stage', [...earlier, write]);
    staged.push({ ...write, temporaryId });
    return new Response(body?.byteLength ? body : undefined, init);
  }

  const send: Transaction['fetch'] = async (input, init) => {
    const request = new Request(input, init);
    if (!open || request.method === 'GET') {
      throw larderError(
        'bad-argument',
        'A transaction takes only writes, and only until its function ends.',
      );
    }
    return (turn = turn.then(() => stage(request))) as Promise<Response>;
  };
  // A write that the function does not wait for still belongs to it, and so does its failure.
  const started: unknown[] = [];
  const tracked =
    <A extends unknown[], R>(write: (...args: A) => R) =>
    (...args: A) =>
      started[started.push(write(...args)) - 1] as R;
  try {
    const result = await work({
      fetch: tracked(send),
      repository<Record>(name: string, options?: RepositoryOptions) {
        const { create, update, delete: remove } = repositoryOver(send)<Record>(name, options);
        return { create: tracked(create), update: tracked(update), delete: tracked(remove) };
      },
    });
    while (started.length) await Promise.all(started.splice(0));
    open = false;
    if (staged.length) await call('commit', staged);
    return result;
  } finally {
    open = false;
  }
}
