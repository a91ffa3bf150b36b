// What every provider's app has in common. It runs in the page.
import { GUEST } from '../marks.js';

const EVENTS = ['queued', 'synced', 'failed', 'conflict', 'updated', 'status'];

/** A value in `localStorage` or `sessionStorage`, which outlasts a reload. */
export const kept = (storage, key) => ({
  get: () => JSON.parse(storage.getItem(key)) ?? undefined,
  set: (value) => storage.setItem(key, JSON.stringify(value ?? null)),
});

export const withJson = (method, json, headers) => ({
  method,
  headers: { ...headers, ...(json && { 'Content-Type': 'application/json' }) },
  body: json && JSON.stringify(json),
});

/** For requests that fail offline, as `fetch` does. Any other error is the test's own. */
export function ifOffline(error) {
  if (!/Failed to fetch/.test(error.message)) throw error;
}

/**
 * Leaves `app` on `window`. The client's `notes(method, json)` and `profile()` give a `Response`,
 * and its `who()` gives `{ user, tenant }`, or nothing for a guest. Its `shared()`, if it has one,
 * gives what tabs have in common.
 */
export function startApp({ notes, profile, who, ready, ...actions }) {
  const events = kept(sessionStorage, 'events');
  const viewer = () => who() ?? GUEST;
  let lastSent;
  for (const type of EVENTS)
    larder.on(type, (detail) => events.set([...(events.get() ?? []), { type, detail }]));

  async function answerTo(request) {
    const response = await request.catch(ifOffline);
    if (!response) return { status: 'rejected' };
    const source = response.headers.get('Larder-Source') ?? undefined;
    return { status: response.status, source, body: await response.text() };
  }

  function askForNotes(method, json) {
    lastSent = viewer().user;
    return answerTo(notes(method, json));
  }

  window.app = {
    ...actions,
    ready: Promise.all([ready, larder.ready]),
    who: viewer,
    read: () => askForNotes('GET'),
    write: (text) => askForNotes('POST', { text }),
    readProfile: () => answerTo(profile()),

    /** What Larder shows this tab now, and its events since the last look. */
    async look() {
      const [list, exported] = await Promise.all([larder.outbox.list(), larder.outbox.export()]);
      const seen = { who: viewer(), lastSent, list, exported, events: events.get() };
      events.set([]);
      lastSent = undefined;
      return seen;
    },
  };
}
