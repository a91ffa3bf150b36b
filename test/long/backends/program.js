import { spawn } from 'node:child_process';

/** PHP's own server names its port in its log. The others print theirs alone. */
const PORT = { stdout: /^(\d+)$/m, stderr: /127\.0\.0\.1:(\d+)\) started/ };

/** Runs a server that chooses a port on loopback, and says which. */
export function startProgram(command, args, env) {
  const child = spawn(command, args, { env: { ...process.env, ...env } });
  const printed = { stdout: '', stderr: '' };
  return new Promise((resolve, reject) => {
    for (const [stream, pattern] of Object.entries(PORT))
      child[stream].on('data', (text) => {
        printed[stream] = (printed[stream] + text).slice(-2000);
        const [, port] = pattern.exec(printed[stream]) ?? [];
        if (port) resolve({ origin: `http://127.0.0.1:${port}`, close: () => child.kill() });
      });
    const fail = () =>
      reject(
        new Error(
          `${command} did not start. See docs/contributing/testing.md for its packages.\n${printed.stderr}`,
        ),
      );
    child.on('error', fail).on('close', fail);
  });
}
