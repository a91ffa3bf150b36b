/** This tab's half of live reads: its watches, and its copy of what the worker remembers. */
import { nothing } from '../core/clock.js';
import { byteText } from '../core/http/hashes.js';
import { hasNoBody } from '../core/http/messages.js';
import {
  TEST_HOOK,
  type Following,
  type RememberedRead,
  type SentRequest,
  type Watch,
  type Watched,
} from '../core/worker-messages.js';

const MAX_REMEMBERED = 200;

export interface Follower {
  /** `onRefusal` is called if the worker cannot watch it. Returns the function that stops. */
  watch(
    request: SentRequest,
    listener: (response: Response) => void,
    onRefusal: (why: string) => void,
  ): () => void;
  /** Counts a listener for `changed`. Returns the function that takes it off. */
  listen(): () => void;
  remember(read: RememberedRead): void;
  deliver(watched: Watched): void;
  /** Tells a worker that may know nothing of this tab. */
  remind(): void;
}

const nameOf = ({ method, url, body }: SentRequest) =>
  `${method} ${url} ${body ? byteText(body) : ''}`;

/** `madeRequests` gives what the page has lately asked for. */
export function createFollower(
  tell: (following: Following) => Promise<unknown>,
  madeRequests: () => SentRequest[],
): Follower {
  const watches = new Map<
    number,
    { watch: Watch; listener(response: Response): void; onRefusal(why: string): void }
  >();
  const remembered = new Map<string, RememberedRead>();
  let [listeners, lastId] = [0, 0];
  let telling: Promise<unknown> | undefined;

  function reads(): Following['reads'] {
    const unseen = madeRequests().filter(
      (sent) => sent.method === 'GET' && !remembered.has(nameOf(sent)),
    );
    return { remembered: [...remembered.values()], unseen };
  }

  /** Once for all the watches that start together. */
  function update(): void {
    telling ??= Promise.resolve()
      .then(() => {
        telling = undefined;
        return tell({
          watches: [...watches.values()].map(({ watch }) => watch),
          ...(listeners && { reads: reads() }),
        });
      })
      .catch(nothing);
  }

  return {
    watch(request, listener, onRefusal) {
      const id = ++lastId;
      watches.set(id, { watch: { id, request }, listener, onRefusal });
      update();
      return () => void (watches.delete(id) && update());
    },
    listen() {
      let isOn = true;
      if (!listeners++) update();
      return () => {
        if (isOn && !--listeners) update();
        isOn = false;
      };
    },
    remember(read) {
      const name = nameOf(read.request);
      remembered.delete(name);
      remembered.set(name, read);
      if (remembered.size > MAX_REMEMBERED) remembered.delete(remembered.keys().next().value!);
    },
    deliver({ id, print, reply, error }) {
      const found = watches.get(id);
      if (error && watches.delete(id)) found!.onRefusal(error);
      if (!found || error || found.watch.print === print) return;
      found.watch.print = print;
      if (!reply) dispatchEvent(new CustomEvent(TEST_HOOK, { detail: found.watch.request.url }));
      const response = reply
        ? new Response(hasNoBody(reply.status) ? null : reply.body, reply)
        : Response.error();
      // A listener that throws must not keep the worker's other news from the page.
      queueMicrotask(() => watches.has(id) && found.listener(response));
    },
    remind: () => void ((watches.size || listeners) && update()),
  };
}
