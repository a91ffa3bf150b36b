import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { fileURLToPath } from 'node:url';

/** Debian's packages are for its own Python, which need not be the first on the path. */
const python = process.env.LARDER_PYTHON ?? '/usr/bin/python3';

/** Runs a script in this folder that prints the port that it listens on. */
export async function startPython(name, ...args) {
  const child = spawn(python, [fileURLToPath(new URL(name, import.meta.url)), ...args]);
  let errors = '';
  child.stderr.on('data', (text) => (errors = (errors + text).slice(-2000)));
  const [printed] = await Promise.race([once(child.stdout, 'data'), once(child, 'close')]);
  if (child.exitCode !== null)
    throw new Error(
      `${name} did not start. See docs/contributing/testing.md for its packages.\n${errors}`,
    );
  return { origin: `http://127.0.0.1:${Number(`${printed}`)}`, close: () => child.kill() };
}
