import { once } from 'node:events';
import { createServer, type RequestListener, type Server } from 'node:http';
import type { AddressInfo } from 'node:net';
import { join } from 'node:path';
import { networkSwitch, type NetworkSwitch } from '../../src/testing/network-switch.js';
import { startBlog } from '../blog/server/main.js';
import { startInspections } from '../inspections/server/main.js';
import { openAccounts } from './accounts.js';
import { controlApi } from './control-api.js';
import { networkApi } from './network-api.js';
import { refuse } from './reply.js';
import { buildSite, serveSite } from './site.js';

interface Options {
  source: string;
  output: string;
  port: string;
}

export async function startDemo({ source, output, port }: Options): Promise<void> {
  // Listening comes first: if a demo already has the port, its files must stay as they are.
  const server = createServer();
  const url = await listen(server, port);

  buildSite(source, join(output, 'site'), {
    app: 'app/main.ts',
    controls: 'controls/main.ts',
    site: 'ui/site.css',
  });
  const network = networkSwitch();
  // Each has a worker of its own, and so an origin of its own. Their data lasts as long as the process.
  const blog = await startBlog({ source: join(source, 'blog'), port: 0, through: network.through });
  const inspections = await startInspections({ source, output, network });
  const examples = new Map([
    ['/demo/blog', blog.url],
    ['/demo/inspections', inspections.url],
  ]);
  server.on('request', router(output, network, examples));
  console.log(`The Larder demo is at ${url}/\nStop it with Ctrl+C, then reload the page.`);
  console.log(`The second example, a blog, is at ${blog.url} behind the same network switch.`);
  console.log(`The third, for site inspections, is at ${inspections.url} behind it too.`);
  console.log(`If a page will not load because its network is down, open ${url}/demo/online`);
}

function router(
  output: string,
  network: NetworkSwitch,
  examples: Map<string, string>,
): RequestListener {
  const accountOf = openAccounts(join(output, 'data'));
  const controls = networkApi(network, controlApi(accountOf));
  const site = network.through(serveSite(join(output, 'site')));
  const api = network.through((request, response) => {
    const account = accountOf(request);
    if (account) account.api(request, response);
    else refuse(response, 401, 'Send a bearer token.');
  });

  return (request, response) => {
    // Chromium quietly resends a request that fails on a reused connection, which hides faults.
    response.setHeader('Connection', 'close');
    // So that it is Larder that answers offline, not the browser's own cache.
    response.setHeader('Cache-Control', 'no-cache');
    const example = examples.get(request.url ?? '');
    if (example) response.writeHead(307, { Location: example }).end();
    else if (request.url?.startsWith('/demo/')) controls(request, response);
    else if (request.url?.startsWith('/api/')) api(request, response);
    else site(request, response);
  };
}

async function listen(server: Server, port: string): Promise<string> {
  if (!/^\d+$/.test(port) || Number(port) > 65535) {
    stop(`PORT is "${port}". Give a number up to 65535, or 0 for any free port.`);
  }
  try {
    await once(server.listen(Number(port), '127.0.0.1'), 'listening');
  } catch (error) {
    const { code } = error as NodeJS.ErrnoException;
    const problem = code === 'EADDRINUSE' ? 'is taken' : `cannot be used (${code})`;
    const other = port === '4401' ? 4402 : 4401;
    stop(`Port ${port} ${problem}. Choose another: PORT=${other} npm run demo`);
  }
  return `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
}

function stop(message: string): never {
  console.error(message);
  process.exit(1);
}
