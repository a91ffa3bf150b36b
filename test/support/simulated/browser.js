// A browser in Node, which runs the built page script and worker.
// docs/contributing/testing.md says what it lacks.
import { Origin } from './origin.js';
import { Page } from './page.js';

/** What `launch` needs of an engine. */
export function launchSimulated() {
  const origins = new Map();

  function originOf(url) {
    const { origin } = new URL(url);
    return origins.get(origin) ?? origins.set(origin, new Origin(origin)).get(origin);
  }

  function newPage() {
    let page;
    const lines = [];
    const close = () => page?.close();
    function goto(url) {
      close();
      lines.push(...(page?.lines ?? []));
      page = new Page(originOf(url), url);
    }
    return {
      goto,
      close,
      reload: () => goto(page.client.url),
      run: async (expression) => page.evaluate(expression),
      console: async () => [...lines, ...page.lines],
      stopWorker: async () => page.origin.registration.active.stop(),
      nativePage: () => page.globals,
      blank: async () => false,
    };
  }

  function forgetSites() {
    for (const { registration } of origins.values()) registration?.active?.retire();
    origins.clear();
  }

  return { newPage, clearCookies() {}, forgetSites, close: forgetSites };
}
