import { readRecordedConsole } from './console-recorder.js';
import { startWebKitDriver } from './webkit-driver.js';

/**
 * A session runs one command at a time, in one window. So an expression is started and then asked
 * after in slices: one tab can wait for something that another tab has yet to do.
 */
const start = (expression) => `
  (window.__runs ??= {})[arguments[0]] = ${expression};
  ${collect}`;
const collect = `
  const [id, done] = arguments;
  if (!window.__runs?.[id]) return done({ gone: true });
  window.__runs[id].then((text) => done({ text }));
  setTimeout(() => done({ waiting: true }), 100);`;

export async function launchWebKit({ proxy } = {}) {
  const driver = await startWebKitDriver();
  const capabilities = { alwaysMatch: { timeouts: { pageLoad: 30_000, script: 180_000 } } };
  if (proxy)
    capabilities.alwaysMatch.proxy = { proxyType: 'manual', httpProxy: new URL(proxy).host };
  const { sessionId } = await driver.send('POST', '/session', { capabilities }).catch(async (e) => {
    await driver.stop();
    throw e;
  });
  const send = (method, path, body) => driver.send(method, `/session/${sessionId}${path}`, body);

  // The first window stays open and blank: closing the last one would end the session.
  const blank = await send('GET', '/window');
  const handles = new Set();
  let current = blank;
  let queue = Promise.resolve();
  let runs = 0;

  function sendTo(handle, ...command) {
    const result = queue.then(async () => {
      if (current !== handle) await send('POST', '/window', { handle });
      current = handle;
      return send(...command);
    });
    queue = result.catch(() => {});
    return result;
  }

  async function newPage() {
    // A window, because WebKit never finishes a screenshot of a tab that is not showing.
    const { handle } = await sendTo(blank, 'POST', '/window/new', { type: 'window' });
    const command = (...args) => sendTo(handle, ...args);
    handles.add(handle);
    let resized = false;

    async function run(expression) {
      const args = [++runs];
      let state = await command('POST', '/execute/async', { script: start(expression), args });
      while (state?.waiting)
        state = await command('POST', '/execute/async', { script: collect, args });
      if (!state || state.gone) throw new Error('The page navigated while a script was running.');
      return state.text;
    }

    return {
      run,
      goto: (url) => command('POST', '/url', { url }),
      reload: () => command('POST', '/refresh'),
      console: async () => JSON.parse(await run(`Promise.resolve((${readRecordedConsole})())`)),
      async resize(width, height) {
        resized = true;
        await command('POST', '/window/rect', { width, height });
      },
      async blank() {
        await command('POST', '/url', { url: 'about:blank' });
        return !resized;
      },
      screenshot: async () => Buffer.from(await command('GET', '/screenshot'), 'base64'),
      async close() {
        handles.delete(handle);
        await command('DELETE', '/window');
      },
    };
  }

  return {
    newPage,
    /** WebDriver reaches only the cookies that an open page could be sent. */
    async clearCookies() {
      for (const handle of handles) await sendTo(handle, 'DELETE', '/cookie').catch(() => {});
    },
    close: () => driver.stop(),
  };
}
