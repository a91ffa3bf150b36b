/** A time limit for a request that nobody waits for, which a slow line does not reach for as long as bytes come. */

const STALL_MS = 30_000;
const MOST_BYTES = 200e6;

export async function withStallLimit(request: Request): Promise<Response> {
  const controller = new AbortController();
  const abort = () =>
    controller.abort(new DOMException('The server has gone silent.', 'TimeoutError'));
  let timer = setTimeout(abort, STALL_MS);
  request.signal.throwIfAborted();
  request.signal.addEventListener('abort', abort);

  async function follow(body: ReadableStream | null): Promise<void> {
    const reader = body?.getReader();
    let size = 0;
    for (let next = await reader?.read(); next && !next.done; next = await reader!.read()) {
      clearTimeout(timer);
      timer = setTimeout(abort, STALL_MS);
      // Nothing stores so much as one entry, and this copy must not keep it coming.
      if ((size += (next.value as Uint8Array).length) > MOST_BYTES) return reader!.cancel();
    }
  }

  function stop(): void {
    clearTimeout(timer);
    request.signal.removeEventListener('abort', abort);
  }

  try {
    const response = await fetch(request, { signal: controller.signal });
    follow(response.clone().body).then(stop, stop);
    return response;
  } catch (error) {
    stop();
    throw error;
  }
}
