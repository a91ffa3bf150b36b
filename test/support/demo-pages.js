/** What the tests of the demo's three apps share. They drive Puppeteer, in the browser that is already running. */
import { watchReads } from 'larder-sw/testing';

/** For a machine that is running other tests too. */
export const PATIENT = { timeout: '40s' };

export const watchReadsOf = ({ page }) =>
  watchReads({
    evaluate: (...args) => page.evaluate(...args),
    exposeFunction: (...args) => page.exposeFunction(...args),
    addInitScript: (script) => page.evaluateOnNewDocument(script),
  });

/** Finds and clicks in one step. A list may be drawn anew between a mouse's press and its release. */
export const clickInList = (tab, selector) =>
  tab.waitFor((selector) => {
    const found = document.querySelector(selector);
    found?.click();
    return !!found;
  }, selector);

/** A small phone, whose owner has asked for text half as large again. */
export async function useSmallPhone(tab) {
  await tab.resize(320, 640);
  const session = await tab.page.createCDPSession();
  await session.send('Page.setFontSizes', { fontSizes: { standard: 24 } });
  await tab.waitFor(() => parseFloat(getComputedStyle(document.body).fontSize) > 20);
}

/** Runs in the page. Names what is wider than the screen, and each control that no scrolling uncovers. */
export function outOfReach() {
  const { clientWidth, scrollWidth } = document.documentElement;
  const controls = [...document.querySelectorAll('a, button, input, select, textarea')];
  const hidden = controls.filter((control) => {
    if (!control.checkVisibility()) return false;
    control.scrollIntoView({ block: 'center' });
    const [{ x, y, width, height, right }] = control.getClientRects();
    const onTop = document.elementFromPoint(x + width / 2, y + height / 2);
    return right > clientWidth || !control.contains(onTop);
  });
  return [
    ...(scrollWidth > clientWidth ? ['the page'] : []),
    ...hidden.map((one) => one.outerHTML),
  ];
}
