import type { Plugin, ResolvedConfig } from 'vite';
import { flag, shape } from '../core/config/checks.js';
import { isSvelteKit, precacheAtEnd } from './frameworks/sveltekit.js';
import { emitSite, isPrecaching } from './plugin/build.js';
import { serveSite } from './plugin/dev-server.js';
import type { LarderOptions } from './plugin/options.js';
import { scriptTag } from './plugin/tag.js';

export type { LarderOptions };

const checkOptions = shape({
  status: flag,
  inspector: flag,
  alwaysOnline: flag,
  precache: flag,
  remove: flag,
});

/** Adds Larder's tag, builds its worker and precaches the build's files. */
export function larder(options: LarderOptions = {}): Plugin {
  checkOptions(options, 'larder()');
  let config: ResolvedConfig;
  return {
    name: 'larder-sw',
    applyToEnvironment(environment) {
      if (environment.config.consumer === 'client') return true;
      const site = environment.getTopLevelConfig();
      const endsKitBuild = site.command === 'build' && !!site.build.ssr && isSvelteKit(site);
      return endsKitBuild && isPrecaching(site, options) && precacheAtEnd(site);
    },
    configResolved(resolved) {
      config = resolved;
    },
    configureServer: (server) => serveSite(server, options),
    // After Vite's own pass, which would try to bundle the script.
    transformIndexHtml: {
      order: 'post',
      handler: (html, { path }) => scriptTag(html, path, config, options),
    },
    // Last, when the HTML is in the bundle and every chunk has its final text.
    generateBundle: {
      order: 'post',
      async handler(_output, bundle) {
        const built = Object.values(bundle).map((file): [string, string | Uint8Array] => [
          file.fileName,
          file.type === 'chunk' ? file.code : file.source,
        ]);
        const { files, sources } = await emitSite(config, options, built);
        for (const source of sources) this.addWatchFile(source);
        for (const [fileName, source] of files) this.emitFile({ type: 'asset', fileName, source });
      },
    },
  };
}

export default larder;
