// The last release, built from the repository's history by its own script and packages.
import { execFileSync, execSync } from 'node:child_process';
import { existsSync, mkdirSync, renameSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

export const RELEASE = '87e9bfa';

const root = fileURLToPath(new URL('../..', import.meta.url));

const checkout = join(root, '.cache', `release-${RELEASE}`);

function build() {
  const draft = `${checkout}.${process.pid}`;
  mkdirSync(draft, { recursive: true });
  try {
    const paths = ['package*.json', 'build.*.js', 'tsconfig*.json', 'src', 'sw'];
    const archive = execFileSync('git', ['archive', RELEASE, ...paths], {
      cwd: root,
      maxBuffer: 1e8,
    });
    execFileSync('tar', ['-x'], { cwd: draft, input: archive });
    const steps =
      'npm ci --ignore-scripts --include=dev --no-audit && node build.config.js --no-types';
    execSync(steps, { cwd: draft, encoding: 'utf8', stdio: 'pipe' });
    rmSync(join(draft, 'node_modules'), { recursive: true });
    if (!existsSync(checkout)) renameSync(draft, checkout);
  } catch (cause) {
    const needs = 'the whole git history, and the npm registry';
    throw new Error(`Release ${RELEASE} could not be built. That needs ${needs}.`, { cause });
  } finally {
    rmSync(draft, { recursive: true, force: true });
  }
}

/** The release's source and its dist/. It is built at the first call, and kept. */
export function releasedCheckout() {
  if (!existsSync(checkout)) build();
  return checkout;
}

export const releasedDropIn = () => join(releasedCheckout(), 'dist/larder');
