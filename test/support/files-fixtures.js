import { until } from './until.js';

/** An image that a test can tell from others by its width. */
export const picture = (width) =>
  `<svg xmlns="http://www.w3.org/2000/svg" width="${width}" height="1"/>`;

export const sendPicture = (response, width) => response.type('svg').send(picture(width));

/** The width that an `<img>` shows, or 0 if it is broken. */
export async function shown(tab, src) {
  // A document gives an image that it has loaded to any other element, so each gets a new one.
  return tab.evaluate(async (src) => {
    const frame = document.createElement('iframe');
    await new Promise((resolve) => {
      document.body.append(Object.assign(frame, { onload: resolve, src: '/frame.html' }));
    });
    const image = frame.contentDocument.createElement('img');
    await new Promise((resolve) =>
      Object.assign(image, { onload: resolve, onerror: resolve, src }),
    );
    const width = image.naturalWidth;
    frame.remove();
    return width;
  }, src);
}

/** For a site's `files`. */
export const frame = { 'frame.html': '<!doctype html><title>Frame</title>' };

/** The URLs of every user's stored files. */
export const storedFiles = (tab) =>
  tab.evaluate(async () => {
    const urls = [];
    for (const name of await caches.keys())
      if (/^larder:\/ (files|images)/.test(name))
        urls.push(...(await (await caches.open(name)).keys()).map(({ url }) => url));
    return urls;
  });

/** Waits until the file's facts are on disk too, which come after its bytes. */
export const untilStored = (tab, ending) =>
  until(() =>
    tab.evaluate(async (ending) => {
      const done = (request) =>
        new Promise((resolve) => (request.onsuccess = () => resolve(request.result)));
      const db = await done(indexedDB.open('larder:/'));
      const keys = await done(db.transaction('state').objectStore('state').getAllKeys());
      db.close();
      return keys.some((key) => key.startsWith('file ') && key.endsWith(ending));
    }, ending),
  );

/** Posts a form with one picture, and gives the reply's source and JSON. */
export const postPicture = (tab, url, width, { name = 'file', method = 'POST' } = {}) =>
  tab.evaluate(
    async (url, text, name, method) => {
      const body = new FormData();
      body.set('caption', 'Roof');
      body.set(name, new File([text], 'roof.svg', { type: 'image/svg+xml' }));
      const response = await fetch(url, { method, body });
      return { source: response.headers.get('larder-source'), json: await response.json() };
    },
    url,
    picture(width),
    name,
    method,
  );
