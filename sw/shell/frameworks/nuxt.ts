/**
 * Nuxt's router loads plain JSON: the app's own API, and files whose URLs name their build. Those are
 * kept as any other data is, and it has no actions, so only its deploys need telling apart.
 */
import type { Router } from './router.js';

export const nuxt: Router = {
  payloadOf: () => undefined,
  payloadType: /^application\/json/,
  covers: () => false,
  isAction: () => false,
  redirectIn: () => undefined,
  // The app's public settings come first, and may have a `buildId` too.
  deployOf: (html) =>
    /<script[^>]*>window\.__NUXT__[^<]*\bapp:\{[^<]*?\bbuildId:"([^"]+)/.exec(html)?.[1],
};
