// Copies of the apps, their commands, and a site in front of their servers.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { cpSync, mkdirSync, mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { symlinkSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { delimiter, join } from 'node:path';
import { onTestFinished } from 'vitest';
import { createFaults } from '../../support/site/faults.js';
import { listen, shut } from '../../support/site/listen.js';
import { matcher } from '../../support/site/matcher.js';
import { startProxy } from '../../support/site/proxy.js';
import { until } from '../../support/until.js';
import { checkout, run } from '../../unit/tools/command.js';

const here = join(checkout, 'test/long/frameworks');

const settings = {
  ...process.env,
  // Vitest's own would turn a production build into a development one, and give Nuxt's a fixed id.
  NODE_ENV: undefined,
  TEST: undefined,
  VITEST: undefined,
  NO_COLOR: '1',
  NEXT_TELEMETRY_DISABLED: '1',
  NUXT_TELEMETRY_DISABLED: '1',
  NG_CLI_ANALYTICS: 'false',
};

export const program = (name) => join(here, 'node_modules/.bin', name);
export const larderSw = join(checkout, 'dist/cli.js');

/** A copy of an app, beneath this folder's packages and with Larder installed. */
export function project(name) {
  mkdirSync(join(here, '.cache'), { recursive: true });
  const dir = mkdtempSync(join(here, '.cache', `${name}-`));
  cpSync(join(here, name), dir, { recursive: true });
  const programs = join(dir, 'node_modules/.bin');
  mkdirSync(programs, { recursive: true });
  symlinkSync(larderSw, join(programs, 'larder-sw'));
  symlinkSync(checkout, join(dir, 'node_modules/larder-sw'), 'junction');
  // As in a script of package.json.
  const env = { ...settings, PATH: programs + delimiter + settings.PATH };
  const servers = [];

  return {
    dir,
    edit(path, from, to) {
      writeFileSync(join(dir, path), readFileSync(join(dir, path), 'utf8').replace(from, to));
    },
    /** Runs a script to its end, and resolves to what it printed. */
    async run(...args) {
      const { code, stdout, stderr } = await run(process.execPath, args, { cwd: dir, env });
      if (code) throw new Error(`${args.join(' ')} failed:\n${stdout}${stderr}`);
      return stdout + stderr;
    },
    /** Starts a server that reads PORT, and resolves to that port. */
    async serve(...args) {
      const port = await freePort();
      const server = spawn(process.execPath, args, {
        cwd: dir,
        env: { ...env, HOST: '127.0.0.1', PORT: port, PROTOCOL_HEADER: 'x-forwarded-proto' },
        stdio: 'ignore',
      });
      servers.push([server, once(server, 'exit')]);
      await until(() => fetch(`http://127.0.0.1:${port}/larder/page.js`), {
        label: `${name} listens`,
        retryErrors: true,
        timeout: 60_000,
      });
      return port;
    },
    async remove() {
      for (const [server, exit] of servers) await (server.kill(), exit);
      rmSync(dir, { recursive: true, force: true, maxRetries: 5 });
    },
  };
}

async function freePort() {
  const server = createServer();
  const port = await listen(server);
  await shut(server);
  return port;
}

/** Given no rule, the browser would keep a prerendered page for a while, and open it in Larder's place. */
async function passOnUncached({ forward, relay }) {
  const reply = await forward();
  reply.headers['cache-control'] ??= 'no-cache';
  await relay(reply);
}

/** A new origin for the test, with the usual faults. `deploy(port)` puts another server behind it. */
export async function siteBefore(port) {
  const log = [];
  const { faultFor, ...faults } = createFaults();
  const proxy = await startProxy({
    upstreamPort: port,
    log,
    faultFor(request) {
      request.headers['x-forwarded-proto'] = 'http';
      return faultFor(request) ?? passOnUncached;
    },
  });
  onTestFinished(proxy.close);
  return {
    ...faults,
    url: (path = '/') => `http://127.0.0.1:${proxy.port}${path}`,
    requests: (match) => log.filter(matcher(match)),
    deploy: proxy.reroute,
  };
}
