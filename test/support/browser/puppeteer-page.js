export const viewport = { width: 1100, height: 800 };

/** What `createTab` needs from an engine, made from a Puppeteer page. */
export function adaptPage(page) {
  const lines = [];
  let altered = false;
  page.on('console', (message) => lines.push({ type: message.type(), text: message.text() }));
  page.on('pageerror', (error) => lines.push({ type: 'uncaught', text: error?.message ?? '' }));

  return {
    nativePage() {
      altered = true;
      return page;
    },
    goto: (url) => page.goto(url),
    reload: () => page.reload(),
    run: (expression) => page.evaluate(expression),
    console: async () => [...lines],
    async resize(width, height) {
      altered = true;
      await page.setViewport({ width, height });
    },
    /** Makes the page as good as new, and says whether it could. */
    async blank() {
      if (altered) return false;
      await page.goto('about:blank');
      await page.bringToFront();
      lines.length = 0;
      return true;
    },
    async screenshot() {
      await page.bringToFront();
      return Buffer.from(await page.screenshot());
    },
    close: () => page.close(),
  };
}

/** Cookies belong to a host whatever its port, so they outlive a test's origin. */
export async function clearCookies(browser) {
  const cookies = await browser.cookies();
  if (cookies.length > 0) await browser.deleteCookie(...cookies);
}
