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

/** Gives the widgets a document for the rest of the test. The simulated page has none. */
export function useDocument(site, markup = '', lang = 'en') {
  const window = new Window({ url: site.url() });
  for (const name of GLOBALS) vi.stubGlobal(name, window[name]);
  vi.stubGlobal('location', window.location);
  vi.stubGlobal('addEventListener', window.addEventListener.bind(window));
  window.document.documentElement.lang = lang;
  window.document.body.innerHTML = markup;
  onTestFinished(async () => {
    await window.happyDOM.abort();
    vi.unstubAllGlobals();
  });
  return window;
}

/** The elements of a widget that match, and are not hidden. */
export const shownIn = (name, selector) =>
  [...document.querySelector(name).shadowRoot.querySelectorAll(selector)].filter(
    (each) => !each.closest('[hidden]'),
  );
