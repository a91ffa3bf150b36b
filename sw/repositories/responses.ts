/** The responses that Larder makes. */
import { hasNoBody } from '../../src/core/http/messages.js';
import { stopsBusyWorkers } from '../../src/core/idle-limit.js';
import type { HeaderList, Source } from '../../src/core/worker-messages.js';
import { isChromium } from '../platform/engine.js';
import type { Answer } from './repository.js';

export const SOURCE = 'larder-source';
export const PENDING = 'larder-pending';

export const UNAPPLIED = 'larder-unapplied';

const EXPOSED = 'access-control-expose-headers';

export interface Reply {
  status: number;
  statusText?: string;
  headers: HeaderList;
  body?: ArrayBuffer;
}

/**
 * A stream shares the bytes, and reaches the page quickest: always in Chromium, which sends any
 * other body by way of its browser process, and elsewhere once copying them would cost more.
 */
const STREAM_BYTES = isChromium ? 1 : 32_000;
/** When a new worker takes over, Firefox closes the old one's streams as though they were whole. */
const mayStream = !stopsBusyWorkers(globalThis.navigator?.userAgent);

function bodyFor({ status, body }: Reply): BodyInit | undefined {
  if (hasNoBody(status)) return undefined;
  if (!body || !mayStream || body.byteLength < STREAM_BYTES) return body;
  return new ReadableStream({
    start(controller) {
      controller.enqueue(new Uint8Array(body));
      controller.close();
    },
  });
}

export const responseOf = (reply: Reply, headers = reply.headers): Response =>
  new Response(bodyFor(reply), { status: reply.status, statusText: reply.statusText, headers });

/** A reply that says where it comes from. */
export function madeAnswer(
  reply: Reply,
  url: URL,
  source: Source,
  time: number,
  pending = 0,
): Answer {
  const headers = reply.headers.filter(([name]) => name !== 'age');
  const ageOnArrival = Number(reply.headers.find(([name]) => name === 'age')?.[1]) || 0;
  headers.push([SOURCE, source]);
  if (source !== 'queued')
    headers.push(['age', `${ageOnArrival + Math.max(0, Math.floor((Date.now() - time) / 1000))}`]);
  if (pending) headers.push([PENDING, `${pending}`]);
  // A browser may filter a made response as it would the other origin's own.
  if (url.origin !== location.origin) {
    headers.push([EXPOSED, headers.map(([name]) => name).join()]);
  }
  const response = responseOf(reply, headers);
  return { response, source, time, made: { response, body: reply.body } };
}

/** Adds to the count of writes in one of Larder's headers. */
export function withWrites(answer: Answer, header: string, count: number): Answer {
  if (!count) return answer;
  const response = new Response(answer.response.body, answer.response);
  const { headers } = response;
  headers.set(header, `${count + Number(headers.get(header))}`);
  if (headers.has(EXPOSED)) headers.append(EXPOSED, header);
  return { ...answer, response };
}

/** Without the headers that describe the bytes, for a body that has been rebuilt. */
export const forNewBody = (headers: Iterable<[string, string]>): HeaderList =>
  [...headers].filter(
    ([name]) => !/^(content-(length|encoding|md5|digest)|etag|last-modified|digest)$/.test(name),
  );

// The body is stored decoded, and a header that hands out a token or clears data must not repeat.
const UNSTORED =
  /^(content-(length|encoding)|transfer-encoding|connection|keep-alive|clear-site-data|larder-source)$/;

const HANDED_OUT =
  /authoriz|(^|-)(auth|jwt|secret)(-|$)|(access|refresh|new|id|^x)-?token|^token|api-?key|[cx]srf/;

/** `isCredential` says whether the app's requests show their user by this header. */
export const storedHeaders = (
  response: Response,
  body: ArrayBuffer,
  isCredential: (name: string) => boolean,
): HeaderList => [
  ...[...response.headers].filter(
    ([name]) => !UNSTORED.test(name) && !HANDED_OUT.test(name) && !isCredential(name),
  ),
  ['content-length', `${body.byteLength}`],
];
