// SeaweedFS as an S3 server, on loopback, and the signing of its URLs.
import { spawn } from 'node:child_process';
import { createHash, createHmac, randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { existsSync } from 'node:fs';
import { mkdtemp, rm, writeFile } from 'node:fs/promises';
import { createServer } from 'node:http';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { listen, shut } from '../support/site/listen.js';
import { until } from '../support/until.js';

const installed = fileURLToPath(new URL('../../.cache/seaweedfs/bin/weed', import.meta.url));
const program = process.env.LARDER_SEAWEEDFS ?? (existsSync(installed) ? installed : 'weed');

const credentials = { accessKey: 'test', secretKey: 'for-tests-only' };
const identities = [
  { name: 'app', credentials: [credentials], actions: ['Admin', 'Read', 'Write'] },
  { name: 'anonymous', actions: ['Read'] },
];
const PORTS = ['master', 'volume', 'filer', 's3'].flatMap((part) => [
  `${part}.port`,
  `${part}.port.grpc`,
]);

/** A presigned URL, by Signature Version 4. */
export function presign(method, href, { now = new Date(), seconds = 60 } = {}) {
  const url = new URL(href);
  const time = now.toISOString().replace(/[-:]|\.\d+/g, '');
  const scope = [time.slice(0, 8), 'us-east-1', 's3', 'aws4_request'];
  url.search = new URLSearchParams({
    'X-Amz-Algorithm': 'AWS4-HMAC-SHA256',
    'X-Amz-Credential': [credentials.accessKey, ...scope].join('/'),
    'X-Amz-Date': time,
    'X-Amz-Expires': seconds,
    'X-Amz-SignedHeaders': 'host',
  });
  const request = [
    method,
    url.pathname,
    url.search.slice(1),
    `host:${url.host}\n`,
    'host',
    'UNSIGNED-PAYLOAD',
  ];
  const hash = createHash('sha256').update(request.join('\n')).digest('hex');
  const text = ['AWS4-HMAC-SHA256', time, scope.join('/'), hash].join('\n');
  const signature = [...scope, text].reduce(
    (key, part) => createHmac('sha256', key).update(part).digest(),
    `AWS4${credentials.secretKey}`,
  );
  return `${url}&X-Amz-Signature=${signature.toString('hex')}`;
}

async function freePorts() {
  const holders = PORTS.map(() => createServer());
  const ports = await Promise.all(holders.map(listen));
  await Promise.all(holders.map(shut));
  return Object.fromEntries(PORTS.map((name, i) => [name, ports[i]]));
}

/** Resolves to the URL of a bucket that anyone may read, once it takes objects. */
export async function startS3() {
  const dir = await mkdtemp(join(tmpdir(), 'larder-s3-'));
  await writeFile(join(dir, 's3.json'), JSON.stringify({ identities }));
  const ports = await freePorts();
  const options = {
    ...ports,
    dir,
    ip: '127.0.0.1',
    'ip.bind': '127.0.0.1',
    s3: true,
    's3.ip.bind': '127.0.0.1',
    's3.config': join(dir, 's3.json'),
    's3.port.iceberg': 0,
    's3.localSocket': join(dir, 's3.sock'),
    'filer.localSocket': join(dir, 'filer.sock'),
    'master.telemetry': false,
    'master.volumeSizeLimitMB': 16,
    'volume.minFreeSpace': 0,
  };
  const flags = Object.entries(options).map(([name, value]) => `-${name}=${value}`);
  // A new master would wait 20 s before it made a bucket's further volumes.
  const env = { ...process.env, WEED_MASTER_VOLUME_GROWTH_COPY_1: '1' };
  const child = spawn(program, ['server', ...flags], { cwd: dir, env, stdio: 'ignore' });
  await once(child, 'spawn').catch((cause) => {
    throw new Error('SeaweedFS is missing. docs/contributing/testing.md says how to install it.', {
      cause,
    });
  });
  const exited = once(child, 'exit');
  async function close() {
    child.kill('SIGKILL');
    await exited;
    await rm(dir, { recursive: true, force: true });
  }

  const bucket = `http://127.0.0.1:${ports['s3.port']}/photos`;
  const takes = (url, body) =>
    fetch(presign('PUT', url), { method: 'PUT', body }).then(
      ({ ok }) => ok,
      () => false,
    );
  try {
    await until(() => takes(bucket), { timeout: 50_000 });
    await until(() => takes(`${bucket}/first.bin`, randomBytes(300_000)), { timeout: 50_000 });
  } catch (error) {
    await close();
    throw error;
  }
  return { bucket, close };
}
