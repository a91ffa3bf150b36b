// The Laravel and Rails apps in this folder, each over a SQLite file of its own.
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { ask } from './compare.js';
import { startProgram } from './program.js';

async function startApp(command, flags, name) {
  const folder = mkdtempSync(join(tmpdir(), 'larder-app-'));
  writeFileSync(join(folder, 'posts.sqlite'), '');
  const script = fileURLToPath(new URL(name, import.meta.url));
  const { origin, close } = await startProgram(command, [...flags, script], {
    LARDER_APP_FOLDER: folder,
  });
  /** Calls one of the routes that the app has for its tests. */
  async function control(action, json) {
    const { status, body } = await ask(`${origin}/test/${action}`, json ? 'POST' : 'GET', json);
    if (status >= 300) throw new Error(`${name} answered ${status} to "${action}".`);
    return body;
  }
  return {
    origin,
    reset: (posts) => control('reset', { posts }),
    /** The rows of the database. */
    posts: () => control('posts'),
    edit: (fields) => control('edit', fields),
    rotate: () => control('rotate', {}),
    expire: () => control('expire', {}),
    close() {
      close();
      rmSync(folder, { recursive: true, force: true, maxRetries: 5 });
    },
  };
}

/** Debian's packages are for its own PHP and Ruby, which need not be the first on the path. */
const { LARDER_PHP = '/usr/bin/php', LARDER_RUBY = '/usr/bin/ruby' } = process.env;

export const startLaravel = () => startApp(LARDER_PHP, ['-S', '127.0.0.1:0'], 'laravel-posts.php');

export const startRails = () => startApp(LARDER_RUBY, [], 'rails-posts.rb');
