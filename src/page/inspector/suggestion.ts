/** Suggests a configuration from this browser's traffic. It is a script of its own, loaded when asked for. */
import { larderError } from '../../core/errors.js';
import { configurationFor } from '../../core/learning/configuration.js';
import { gentleServer } from '../../core/learning/gentle-server.js';
import { scriptOf } from '../../core/learning/source.js';
import type { RecordedExchange } from '../../core/learning/visit.js';
import type { Inspection, SentRequest } from '../../core/worker-messages.js';
import { barredIn, readsIn, senderFor, writesIn } from './traffic.js';

/** Resolves to a whole larder-sw.js. `requests` are this page's latest. */
export async function suggest(
  inspect: () => Promise<Inspection>,
  requests: SentRequest[],
  say: (progress: string) => void,
): Promise<string> {
  const inspection = await inspect();
  const server = gentleServer(senderFor(requests));
  const ask = server.newAsk();
  const reads = readsIn(inspection, requests);
  if (!reads.length)
    throw larderError('bad-argument', 'The app has read no data yet. Use it, and try again.');

  // Stored replies may show queued writes, and those of other origins are not stored at all.
  say(`Repeating ${reads.length} of the app’s reads.`);
  const replies = await Promise.all(
    reads.map(async ({ url, headers }): Promise<RecordedExchange[]> => {
      const reply = await ask(new URL(url), headers);
      return reply?.body && reply.status < 300
        ? [{ ...reply, method: 'GET', url: new URL(url), requestHeaders: headers }]
        : [];
    }),
  );
  // Of a read from before it had control, the worker has only now said that it is bypassed.
  const barred = barredIn(await inspect());
  const answered = replies.flat().filter(({ url }) => !barred.has(url.href));
  if (!answered.length)
    throw larderError(
      'request-failed',
      'No server answered the app’s reads with JSON. Go online, use the app, and try again.',
    );

  const visit = {
    origin: location.origin,
    exchanges: [...writesIn(inspection), ...answered],
  };
  const onCollection = (name: string) =>
    say(`Testing ${name}, after ${server.requests()} requests.`);
  const configuration = await configurationFor(visit, {
    queues: false,
    server: { ask, onCollection },
  });
  say(`Tested with ${server.requests()} requests. Read the comments before you deploy it.`);
  return scriptOf(configuration);
}
