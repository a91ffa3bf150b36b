/** Carries a page's loss of interest to the server. Browsers do not tell the worker of an abort. */
import { LATE, within } from '../../../src/core/clock.js';
import { isRead } from '../../../src/core/http/messages.js';
import type { Calls } from '../../../src/core/worker-messages.js';
import type { Platform } from '../../platform/platform.js';
import type { Bodies } from '../../repositories/network/bodies.js';
import { createRelay } from '../requests/relay.js';

/** A body that is whole this soon after its headers needs no watching. */
const SHORT_BODY_MS = 20;

export interface Aborts {
  /** Runs `answer` with a signal that aborts when the page gives the request up. */
  during(event: FetchEvent, answer: (signal: AbortSignal) => Promise<Response>): Promise<Response>;
  abandon(client: string, ...args: Parameters<Calls['abandon']>): void;
  /** Ends the requests of pages that have gone, such as a long poll's before a reload. */
  abandonOrphans(): Promise<void>;
}

export function createAborts(platform: Platform, bodies: Bodies): Aborts {
  const open = new Map<AbortController, { event: FetchEvent; time: number; isAnswered: boolean }>();

  const relay = createRelay(platform);

  function watched(event: FetchEvent, response: Response, controller: AbortController): Response {
    return relay(event, response, () => {
      controller.abort();
      // A write has no signal, since it is left to finish.
      if (!isRead(event.request.method)) bodies.stop(response);
    });
  }

  return {
    async during(event, answer) {
      const controller = new AbortController();
      const request = { event, time: Date.now(), isAnswered: false };
      let reading: Promise<unknown> | undefined;
      open.set(controller, request);
      try {
        const response = await answer(controller.signal);
        // The worker's own reading would keep a cancelled body coming.
        reading = bodies.readings.get(response)?.catch(platform.tolerate('body-broken'));
        // A new response could not show that it was redirected.
        const isLong =
          reading && !response.redirected && (await within(reading, SHORT_BODY_MS)) === LATE;
        return isLong ? watched(event, response, controller) : response;
      } finally {
        request.isAnswered = true;
        void Promise.resolve(reading).then(() => open.delete(controller));
      }
    },
    abandon(client, url, before, since = before) {
      for (const [controller, { event, time, isAnswered }] of open) {
        const isMeant = time < before && (!isAnswered || time >= since);
        if (isMeant && event.clientId === client && event.request.url === url) controller.abort();
      }
    },
    async abandonOrphans() {
      for (const [controller, { event }] of open)
        if (event.clientId && !(await platform.scope.clients.get(event.clientId)))
          controller.abort();
    },
  };
}
