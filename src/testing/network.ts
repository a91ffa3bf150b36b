/** A proxy for the whole browser context, since a page's own interception does not reach its service worker. */
import { once } from 'node:events';
import { createServer } from 'node:http';
import type { AddressInfo, Socket } from 'node:net';
import type { Duration } from '../core/config/duration.js';
import { larderError } from '../core/errors.js';
import { durationIn, shown } from './arguments.js';
import { CONDITIONS, type Condition } from './conditions.js';
import { forward } from './forward.js';
import { networkSwitch } from './network-switch.js';
import { tunnel } from './tunnel.js';

export interface Network {
  /** The value for Playwright's `proxy` option. */
  proxy: { server: string };
  /** Takes effect at once. `delay` is how long each request waits while it is `slow`. Default: 4 s. */
  set(condition: Condition, options?: { delay?: Duration }): void;
  /** Rejects if a fault was set and no browser ever used the proxy, since that test proved nothing. */
  close(): Promise<void>;
}

/** Starts a proxy on a free loopback port. Each origin keeps its address, and so its cookies and CORS. */
export async function startNetwork(): Promise<Network> {
  const network = networkSwitch();
  const sockets = new Set<Socket>();
  const serve = network.through(forward);
  let wasUsed = false;
  let wasFaulty = false;

  const server = createServer(
    { requestTimeout: 0, maxHeaderSize: 2 ** 18 },
    (request, response) => {
      // The switch's own 503 must end its connection too.
      response.shouldKeepAlive = false;
      serve(request, response);
    },
  );
  for (const type of ['connect', 'upgrade'] as const)
    server.on(type, (request, client, head) => tunnel(network, request, client, head));
  server.on('connection', (socket) => {
    wasUsed = true;
    sockets.add(socket.on('close', () => sockets.delete(socket)));
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');

  return {
    proxy: { server: `http://127.0.0.1:${(server.address() as AddressInfo).port}` },

    set(condition, options) {
      const refuse = (problem: string) => larderError('bad-argument', `network.set: ${problem}`);
      if (!CONDITIONS.includes(condition))
        throw refuse(`${shown(condition)} is not one of ${CONDITIONS.join(', ')}.`);
      const delay = durationIn('network.set', options, 'delay');
      if (delay && condition !== 'slow') throw refuse('only "slow" has a delay.');
      if (!server.listening) throw refuse('this network has been closed.');
      wasFaulty ||= condition !== 'online';
      network.set(condition, delay);
    },

    async close() {
      if (!server.listening) return;
      const closed = once(server.close(), 'close');
      // This also ends the timers of whatever waits on a slow network.
      network.set('down');
      for (const socket of sockets) socket.destroy();
      await closed;
      if (wasFaulty && !wasUsed)
        throw larderError(
          'bad-argument',
          'No request came through the network, so network.set changed nothing. Give network.proxy to Playwright as its proxy option.',
        );
    },
  };
}
