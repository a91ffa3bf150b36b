import { Window } from 'happy-dom';
import { onTestFinished, vi } from 'vitest';
import { engine, test as base } from '../../support/fixtures.js';

/** The widgets run in the test's own process, so only a simulated page can be theirs. */
export const test = base.skipIf(engine !== 'simulated');

const GLOBALS = [
  'document',
  'CSSStyleSheet',
  'HTMLElement',
  'MutationObserver',
  'getComputedStyle',
];

/** A page's timers end with it. The widgets' are Node's here, and would fire once their document has gone. */
function trackWidgetTimers() {
  const timers = [];
  const { setTimeout: nodeTimeout } = globalThis;
  vi.stubGlobal('setTimeout', (...args) => {
    const timer = nodeTimeout(...args);
    const [, , caller] = new Error().stack.split('\n');
    if (caller.includes('/src/page/')) timers.push(timer);
    return timer;
  });
  return () => timers.forEach(clearTimeout);
}

/** Gives the widgets a document for the rest of the test. The simulated page has none. */
export function useDocument(site, markup = '', lang = 'en') {
  const window = new Window({ url: site.url() });
  for (const name of GLOBALS) vi.stubGlobal(name, window[name]);
  vi.stubGlobal('location', window.location);
  vi.stubGlobal('addEventListener', window.addEventListener.bind(window));
  window.document.documentElement.lang = lang;
  window.document.body.innerHTML = markup;
  const endTimers = trackWidgetTimers();
  onTestFinished(async () => {
    await window.happyDOM.abort();
    endTimers();
    vi.unstubAllGlobals();
  });
  return window;
}

/** The elements of a widget that match, and are not hidden. */
export const shownIn = (name, selector) =>
  [...document.querySelector(name).shadowRoot.querySelectorAll(selector)].filter(
    (each) => !each.closest('[hidden]'),
  );
