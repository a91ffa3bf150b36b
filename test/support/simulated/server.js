// A simulated site's server: msw handlers, in the place of the proxy that a browser reaches.
import { Agent } from 'node:http';
import { PassThrough, Readable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { http, HttpResponse } from 'msw';
import { describeRequest, forward, passOn } from '../site/proxy.js';

/** By origin, each running site's `{ handlers, dir }`. */
export const servers = new Map();

/** Runs a fault, or `passOn`, and gives its outcome as a response whose body may still be coming. */
const outcomeOf = (act, exchange) =>
  new Promise((resolve) => {
    const response = new PassThrough();
    const reset = () => (resolve(HttpResponse.error()), response.destroy());
    function writeHead(status, given = {}) {
      exchange.request.status = status;
      const headers = Object.entries(given).flatMap(([name, value]) =>
        [value].flat().map((each) => [name, each]),
      );
      const isEmpty = [204, 205, 304].includes(status) || exchange.request.method === 'HEAD';
      resolve(new Response(isEmpty ? null : Readable.toWeb(response), { status, headers }));
    }
    async function relay(reply) {
      writeHead(reply.statusCode, reply.headers);
      await pipeline(reply, response);
    }
    Promise.resolve(act({ ...exchange, response, reset, writeHead, relay })).catch(reset);
  });

/** Takes what `startProxy` does. `dir` has the site's files, since `importScripts` cannot wait. */
export function startMswServer({ upstreamPort, log, faultFor, dir }) {
  const origin = `http://127.0.0.1:${upstreamPort}`;
  const agent = new Agent({ keepAlive: true });

  const everything = http.all(`${origin}/*`, async ({ request: sent }) => {
    const body = Buffer.from(await sent.arrayBuffer());
    const headers = Object.fromEntries(sent.headers);
    if (body.length) headers['content-length'] = `${body.length}`;
    const url = sent.url.slice(origin.length).replace(/#.*/, '');
    const request = describeRequest({ method: sent.method, url, headers }, body);
    const index = log.push(request) - 1;
    return outcomeOf(faultFor(request) ?? passOn, {
      request,
      forward: () => forward(request, index, { port: upstreamPort, agent }),
    });
  });

  servers.set(origin, { handlers: [everything], dir });
  return {
    port: upstreamPort,
    close() {
      servers.delete(origin);
      agent.destroy();
    },
  };
}
