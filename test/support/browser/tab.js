import { writeFile } from 'node:fs/promises';
import { until } from '../until.js';
import { fetchInPage, xhrInPage } from './page-requests.js';

/** The tab that tests use, the same in every engine, over the few things that each driver does. */
export function createTab(driver, onClose) {
  /** Runs `fn` in the page. Its arguments and its result travel as JSON. */
  async function evaluate(fn, ...args) {
    const { value, error } = JSON.parse(await driver.run(callExpression(fn, args)));
    if (error) throw Object.assign(new Error(error.message), error);
    return value;
  }

  return {
    evaluate,
    resize: driver.resize,
    stopWorker: driver.stopWorker,
    hardReload: driver.hardReload,
    get page() {
      return driver.nativePage?.();
    },

    goto: async (url) => void (await driver.goto(url)),
    reload: async () => void (await driver.reload()),

    /** Runs `fn` until it gives something truthy, through navigations too. */
    waitFor: (fn, ...args) => until(() => evaluate(fn, ...args), { label: fn, retryErrors: true }),

    /** Waits for `larder.ready`. */
    ready: () => evaluate(() => larder.ready),

    /** Resolves once the browser has tried the deployed worker, and taken or dropped it. */
    async updateWorker() {
      await evaluate(async () => void (await (await navigator.serviceWorker.ready).update()));
      await until(() => evaluate(isWorkerSettled), { label: 'the new worker takes over' });
    },

    fetch: async (url, init) => withJson(await evaluate(fetchInPage, url, init)),
    xhr: async (url, init) => withJson(await evaluate(xhrInPage, url, init)),

    /** Collects `larder.on` events until the page unloads. Resolves to a function that lists them. */
    async collect(type) {
      const index = await evaluate((type) => {
        const details = [];
        larder.on(type, (detail) => details.push(detail));
        return (window.__collected ??= []).push(details) - 1;
      }, type);
      return () => evaluate((index) => window.__collected[index], index);
    },

    /** The console's `{ type, text }` lines so far, or those that contain `text`. */
    async console(text = '') {
      return (await driver.console()).filter((line) => line.text.includes(text));
    },

    async screenshot(path) {
      const png = await driver.screenshot();
      if (path) await writeFile(path, png);
      return png;
    },

    async close() {
      onClose();
      await driver.close();
    },
  };
}

async function isWorkerSettled() {
  const { installing, waiting, active } = await navigator.serviceWorker.ready;
  return !installing && !waiting && active.state === 'activated';
}

function callExpression(fn, args) {
  // Parsed, not written as a literal, in which `__proto__` would set a prototype.
  const values = args.map((arg) =>
    arg === undefined ? 'undefined' : `JSON.parse(${JSON.stringify(JSON.stringify(arg))})`,
  );
  // Vitest renames `import()` in the source of the functions that it loads.
  const source = String(fn).replaceAll('__vite_ssr_dynamic_import__', 'import');
  return `(async () => {
    try {
      return JSON.stringify({ value: await (${source})(${values.join(', ')}) });
    } catch (thrown) {
      const { name, message = String(thrown), code } = Object(thrown);
      return JSON.stringify({ error: { name, message, code } });
    }
  })()`;
}

function withJson(result) {
  try {
    return { ...result, json: JSON.parse(result.text) };
  } catch {
    return result;
  }
}
