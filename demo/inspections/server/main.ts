import { once } from 'node:events';
import { createServer, type RequestListener } from 'node:http';
import type { AddressInfo } from 'node:net';
import { join } from 'node:path';
import type { NetworkSwitch } from '../../../src/testing/network-switch.js';
import { networkApi } from '../../server/network-api.js';
import { buildSite, serveSite } from '../../server/site.js';
import { api } from './api.js';
import { seeded, type Database } from './database.js';
import { media } from './media.js';

const ENTRY_POINTS = {
  app: 'inspections/app/main.ts',
  controls: 'inspections/controls/main.ts',
  site: 'inspections/app/main.css',
};

interface Options {
  /** The demo's folder, and the one to build in. */
  source: string;
  output: string;
  network: NetworkSwitch;
}

export interface Inspections {
  url: string;
  database: Database;
  stop(): Promise<unknown>;
}

function router(folder: string, database: Database, network: NetworkSwitch): RequestListener {
  const records = api(database);
  // The colleague calls the same API, from an office whose network never fails.
  const controls = networkApi(network, records);
  const site = network.through(serveSite(folder));
  const folders = new Map([
    ['demo', controls],
    ['api', network.through(records)],
    ['media', network.through(media(database))],
  ]);

  return (request, response) => {
    // So that neither a quiet resend nor the browser's own cache hides a fault of the network.
    response.setHeader('Connection', 'close').setHeader('Cache-Control', 'no-cache');
    const serve = folders.get(request.url?.split('/')[1] ?? '') ?? site;
    serve(request, response);
  };
}

export async function startInspections({ source, output, network }: Options): Promise<Inspections> {
  const folder = join(output, 'inspections');
  buildSite(source, folder, ENTRY_POINTS, 'inspections/public');
  const database = seeded();
  const server = createServer(router(folder, database, network));
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return {
    url: `http://127.0.0.1:${(server.address() as AddressInfo).port}/`,
    database,
    stop() {
      const closed = new Promise((resolve) => server.close(resolve));
      server.closeAllConnections();
      return closed;
    },
  };
}
