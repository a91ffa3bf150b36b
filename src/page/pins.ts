/** `larder.pins`. */
import { LATE, nothing, within } from '../core/clock.js';
import { larderError } from '../core/errors.js';
import type { Events, Pin } from '../core/worker-messages.js';
import type { Larder, PinOptions } from './api.js';
import type { Caller } from './connection/calls.js';

/** A worker that is stopped answers nothing. One that runs answers well within this. */
const ASK_AGAIN_MS = 5000;

export function pinsOver(
  call: Caller,
  on: (listener: (detail: Events['pin']) => void) => () => void,
): Larder['pins'] {
  async function outcomeOf(name: string, signal?: AbortSignal): Promise<Pin> {
    for (;;) {
      signal?.throwIfAborted();
      const pin = await within(call('awaitPin', name), ASK_AGAIN_MS).catch(
        (error: Error & { code?: string }) => {
          // A new worker goes on with the download.
          if (error.code !== 'no-worker' || !error.message.includes('replaced')) throw error;
        },
      );
      signal?.throwIfAborted();
      if (pin && pin !== LATE) return pin;
    }
  }

  async function load(
    name: string,
    urls: string[] | undefined,
    { onProgress, signal }: PinOptions = {},
  ): Promise<Pin> {
    signal?.throwIfAborted();
    navigator.storage?.persist?.().catch(nothing);
    const cancel = () => void call('cancelPin', name).catch(nothing);
    const stop = on(
      ({ done, ...progress }) => progress.name === name && !done && onProgress?.(progress),
    );
    signal?.addEventListener('abort', cancel);
    try {
      await call('startPin', name, urls);
      const pin = await outcomeOf(name, signal);
      const { rows, files, bytes } = pin;
      onProgress?.({ name, rows, files, bytes, totalRows: rows, totalFiles: files });
      return pin;
    } finally {
      signal?.removeEventListener('abort', cancel);
      stop();
    }
  }

  return {
    async add(name, urls, options) {
      if (!Array.isArray(urls))
        throw larderError(
          'bad-argument',
          'pins.add takes a name, and a list of URLs or names of resources.',
        );
      return load(
        name,
        urls.map((url) => ((url as unknown) instanceof URL ? `${url}` : url)),
        options,
      );
    },
    refresh: (name, options) => load(name, undefined, options),
    list: () => call('listPins'),
    remove: (name) => call('removePin', name),
  };
}
