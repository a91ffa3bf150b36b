/** Copies a reply's body beside the app, without keeping one coming that the app has cancelled. */
import { nothing } from '../../core/clock.js';

/** An endless body must not fill the page's memory. */
const MAX_BYTES = 5e6;
/** A copy that is nearly whole may finish. */
const GRACE_MS = 500;

/** The ways to take a stream that do not show when it is cancelled. */
const UNWATCHED = ['cancel', 'pipeTo', 'pipeThrough', 'values', Symbol.asyncIterator];

/** Calls `then` once the app has done with `body`, or may have. `json()` and its like cannot cancel. */
function whenGivenUp(body: ReadableStream, then: () => void): void {
  function after(name: PropertyKey, act: (result: ReadableStreamDefaultReader) => unknown): void {
    const method = Reflect.get(body, name) as ((...args: unknown[]) => never) | undefined;
    if (!method) return;
    function value(this: unknown, ...args: unknown[]): unknown {
      const result = method!.apply(this, args);
      act(result);
      return result;
    }
    Object.defineProperty(body, name, { value, configurable: true, writable: true });
  }
  after('getReader', (reader) => reader.closed.then(then, then));
  for (const name of UNWATCHED) after(name, then);
}

/** `undefined` if it is too large, or has been given up. Rejects if it breaks. */
export async function copyOfBody(response: Response): Promise<ArrayBuffer | undefined> {
  const reader = response.clone().body?.getReader();
  if (!reader) return new ArrayBuffer(0);
  let isStopped = false;
  function stop(): void {
    isStopped = true;
    reader!.cancel().catch(nothing);
  }
  whenGivenUp(response.body!, () => setTimeout(stop, GRACE_MS));

  const chunks: Uint8Array<ArrayBuffer>[] = [];
  let size = 0;
  for (let next = await reader.read(); !next.done; next = await reader.read()) {
    chunks.push(next.value);
    if ((size += next.value.length) > MAX_BYTES) stop();
  }
  const { type, headers } = response;
  // WebKit ends a body that was cut short without an error.
  const isPlain = type === 'basic' && !headers.has('content-encoding');
  const isShort = isPlain && size < Number(headers.get('content-length'));
  return isStopped || isShort ? undefined : new Blob(chunks).arrayBuffer();
}
