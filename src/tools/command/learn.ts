import { larderError } from '../../core/errors.js';
import { configurationFor } from '../../core/learning/configuration.js';
import { MAX_REQUESTS } from '../../core/learning/gentle-server.js';
import { routeFor } from '../../core/learning/graphql/routes.js';
import { NOTES, scriptOf } from '../../core/learning/source.js';
import type { Ask } from '../../core/learning/dialects/trial.js';
import { counted } from '../counted.js';
import { isSchemaFile, readSchema } from '../learning/graphql-schema.js';
import { readHar } from '../learning/har.js';
import { GIVE_CREDENTIALS, serverAt } from '../learning/server.js';
import type { LearnOptions } from './arguments.js';

function fromSchema({ file, server, queue }: LearnOptions, say: (line: string) => void): string {
  const outline = readSchema(file);
  say(
    `Read a schema with ${counted(outline.mutations.size, 'mutation')}. Read the comments before you deploy.`,
  );
  const path = server?.pathname === '/' ? undefined : server?.pathname;
  const route = routeFor(path ?? '/graphql', outline, queue);
  if (!path) route[NOTES]!.push('A schema does not say where it is served. Check match.');
  return scriptOf({ routes: [route] });
}

/** Resolves to a whole larder-sw.js. */
export async function learn(options: LearnOptions, say: (line: string) => void): Promise<string> {
  const { file, server: url, headers, queue } = options;
  if (isSchemaFile(file)) return fromSchema(options, say);
  const visit = readHar(file, say);
  say(`Read ${visit.exchanges.length} requests of the app at ${visit.origin}.`);
  const gentle = url && serverAt(url, headers);
  const statuses = new Set<number>();
  const noting =
    (ask: Ask): Ask =>
    async (...request) => {
      const reply = await ask(...request);
      if (reply) statuses.add(reply.status);
      return reply;
    };
  const server = gentle && {
    origin: url.origin,
    ask: noting(gentle.newAsk()),
    onCollection: (name: string) =>
      say(`Testing ${name} (${gentle.requests()} of at most ${MAX_REQUESTS} requests made).`),
  };
  const configuration = await configurationFor(visit, { queues: queue, server });
  const denials = [401, 403].filter((status) => statuses.has(status));
  if (denials.length) {
    const answered = `The server answered ${denials.join(' or ')}`;
    if (denials.length === statuses.size)
      throw larderError('bad-argument', `${answered} to every request. ${GIVE_CREDENTIALS}`);
    say(`${answered} to some requests. ${GIVE_CREDENTIALS}`);
  }
  say(
    gentle
      ? `Made ${gentle.requests()} requests. Read the comments before you deploy.`
      : 'Add --server URL to test what the parameters do.',
  );
  return scriptOf(configuration);
}
