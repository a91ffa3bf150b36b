/** Sees requests fail as the app does, so also those that the worker left alone. */

export type Report =
  /** `hintsMeanwhile` counts the hints that were printed while it was under way. */
  | { type: 'failure'; method: string; url: string; hintsMeanwhile: number }
  | { type: 'unanswered-watch'; url: string }
  | { type: 'hint'; text: string };

/** Runs in each document before its scripts, so it can use nothing outside itself. `binding` leads to Node. */
export function recordReads({ binding, hook }: { binding: string; hook: string }): void {
  const mark = Symbol.for(binding);
  if (window !== window.top || mark in window) return;
  Reflect.set(window, mark, true);
  const report = (what: Report) => void Reflect.get(window, binding)(what);
  let hints = 0;
  let departures = 0;

  // A browser fails the requests of a page that it is leaving.
  for (const type of ['beforeunload', 'pagehide']) addEventListener(type, () => departures++);

  /** Gives the function to call if it fails. */
  function started(method: string, target: string): () => void {
    const before = { hints, departures };
    return () => {
      if (departures !== before.departures || !URL.canParse(target, document.baseURI)) return;
      const { href: url } = new URL(target, document.baseURI);
      const hintsMeanwhile = hints - before.hints;
      report({ type: 'failure', method: method.toUpperCase(), url, hintsMeanwhile });
    };
  }

  addEventListener(hook, (event) =>
    report({ type: 'unanswered-watch', url: (event as CustomEvent<string>).detail }),
  );

  console.warn = new Proxy(console.warn, {
    apply(warn, self, args: unknown[]) {
      const [text] = args;
      if (typeof text === 'string' && text.startsWith('[larder')) {
        hints++;
        report({ type: 'hint', text });
      }
      return Reflect.apply(warn, self, args);
    },
  });

  window.fetch = new Proxy(window.fetch, {
    apply(send, self, args: Parameters<typeof fetch>) {
      const [input, init] = args;
      const request = input instanceof Request ? input : undefined;
      const failed = started(init?.method ?? request?.method ?? 'GET', request?.url ?? `${input}`);
      return (Reflect.apply(send, self, args) as Promise<Response>).catch((error: unknown) => {
        if (!(init?.signal ?? request?.signal)?.aborted) failed();
        throw error;
      });
    },
  });

  const { prototype } = XMLHttpRequest;
  const onFailure = new WeakMap<XMLHttpRequest, () => void>();
  function onError(this: XMLHttpRequest): void {
    onFailure.get(this)?.();
  }
  prototype.open = new Proxy(prototype.open, {
    apply(open, xhr: XMLHttpRequest, args: [string, string | URL]) {
      onFailure.set(xhr, started(args[0], `${args[1]}`));
      // Capturing, it runs before the app's own listener, which may end the test.
      xhr.addEventListener('error', onError, true);
      return Reflect.apply(open, xhr, args);
    },
  });
}
