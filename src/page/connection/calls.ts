import { larderError } from '../../core/errors.js';
import type { Calls, PageCallResult } from '../../core/worker-messages.js';

export type Caller = <Name extends keyof Calls>(
  name: Name,
  ...args: Parameters<Calls[Name]>
) => Promise<ReturnType<Calls[Name]>>;

/** Calls one worker. Rejects if the worker is replaced before it has answered. */
export const callerOf =
  (worker: ServiceWorker): Caller =>
  (name, ...args) =>
    new Promise((resolve, reject) => {
      const { port1, port2 } = new MessageChannel();
      const gone = () =>
        worker.state === 'redundant' &&
        reject(larderError('no-worker', `${name}: the worker was replaced. Try again.`));
      worker.addEventListener('statechange', gone);
      port1.onmessage = ({ data }: MessageEvent<PageCallResult>) => {
        port1.close();
        worker.removeEventListener('statechange', gone);
        if ('error' in data) reject(Object.assign(new Error(data.error), { code: data.code }));
        else resolve(data.value as never);
      };
      worker.postMessage({ larder: name, args }, [port2]);
    });
