import { execSync } from 'node:child_process';

export default {
  compatibilityDate: '2026-01-01',
  devtools: { enabled: false },
  sourcemap: false,
  app: { head: { script: [{ src: '/larder/page.js' }], link: [{ rel: 'icon', href: 'data:,' }] } },
  routeRules: { '/news': { swr: 3600 } },
  nitro: {
    // This release of Nuxt, the last for Node.js 20, fails to prerender the home page.
    prerender: { routes: ['/about', '/terms', '/account', '/login'] },
    // The server runs beneath its packages, and tracing them takes longer than the rest of its build.
    externals: { trace: false },
  },
  hooks: {
    'nitro:build:public-assets': () => void execSync('larder-sw init .output/public --precache'),
  },
};
