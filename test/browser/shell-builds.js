import { html } from '../support/fixtures.js';

/** A build whose file names change with its version, as a bundler's do. */
export function build(version) {
  const [main, lazy] = ['main', 'lazy'].map((name) => `assets/${name}-${version}a1B2c3D.js`);
  return {
    'index.html': html({
      head: `<script>window.html = ${version}</script><script src="/${main}"></script>`,
    }),
    [main]: `window.main = ${version}; window.lazy = () => import('/${lazy}').then((m) => m.default);`,
    [lazy]: `export default ${version};`,
  };
}
export const precaching = (version) => ({ shell: { precache: Object.keys(build(version)) } });

export function deploy(site, version) {
  site.remove('assets');
  for (const [path, content] of Object.entries(build(version))) site.write(path, content);
}

export const versions = (tab) =>
  tab.evaluate(async () => [
    window.html,
    window.main,
    await window.lazy?.().catch(() => 'missing'),
  ]);
