import type { RequestListener } from 'node:http';
import { json } from 'node:stream/consumers';
import { CONDITIONS } from '../../src/testing/conditions.js';
import type { NetworkSwitch } from '../../src/testing/network-switch.js';
import { refuse, reply } from './reply.js';

/** Answers the calls that read and move the network switch, and leaves the rest to `next`. */
export function networkApi(network: NetworkSwitch, next: RequestListener): RequestListener {
  return async (request, response) => {
    const route = `${request.method} ${request.url}`;
    if (route === 'GET /demo/network') return reply(response, 200, { network: network.get() });
    if (route === 'GET /demo/network/changes') {
      response.writeHead(200, { 'Content-Type': 'text/event-stream' });
      const tell = (name: string) => response.write(`data: ${name}\n\n`);
      tell(network.get());
      return void response.on('close', network.onChange(tell));
    }
    if (route === 'PUT /demo/network') {
      const body = (await json(request).catch(() => null)) as Record<string, unknown> | null;
      const wanted = CONDITIONS.find((name) => name === body?.network);
      if (!wanted) return refuse(response, 400, `"network" is one of ${CONDITIONS.join(', ')}.`);
      network.set(wanted, typeof body?.delay === 'number' ? body.delay : undefined);
      return reply(response, 200, { network: wanted });
    }
    // The way back in for a browser that has not stored the page while the network is down.
    if (route === 'GET /demo/online') {
      network.set('online');
      return void response.writeHead(303, { Location: '/' }).end();
    }

    next(request, response);
  };
}
