import { Agent, createServer, request as httpRequest } from 'node:http';
import { pipeline } from 'node:stream/promises';
import { buffer } from 'node:stream/consumers';
import { listen, shut } from './listen.js';

/** Tells the server behind the proxy which entry of the log a request is. */
export const logIndexHeader = 'x-test-log-index';

/** Logs each request, and passes it to `upstreamPort` unless `faultFor` has other plans. */
export async function startProxy({ upstreamPort, log, faultFor, keepAlive, cors }) {
  const agent = new Agent({ keepAlive: true });

  const server = createServer(async (incoming, response) => {
    try {
      const request = describeRequest(incoming, await buffer(incoming));
      const index = log.push(request) - 1;
      const exchange = createExchange(request, index, response);
      await (faultFor(request) ?? passOn)(exchange);
    } catch {
      // The browser hung up, or the site is closing.
      response.destroy();
    }
  });
  server.keepAliveTimeout = 60_000;

  function createExchange(request, index, response) {
    function writeHead(status, headers = {}) {
      request.status = status;
      response.statusCode = status;
      const all = { ...(cors && corsHeaders(request)), ...headers };
      for (const [name, value] of Object.entries(all)) response.setHeader(name, value);
      response.removeHeader('keep-alive');
      // On a connection that it has used before, a browser resends by itself after a reset.
      response.setHeader('connection', keepAlive ? 'keep-alive' : 'close');
    }

    return {
      request,
      response,
      writeHead,
      reset: () => response.socket?.resetAndDestroy(),
      forward: () => forward(request, index, { port: upstreamPort, agent }),
      async relay(reply) {
        writeHead(reply.statusCode, reply.headers);
        if (!reply.headers['content-length']) response.flushHeaders();
        await pipeline(reply, response);
      },
    };
  }

  return {
    port: await listen(server),
    reroute: (port) => void (upstreamPort = port),
    async close() {
      await shut(server);
      agent.destroy();
    },
  };
}

export const passOn = async (exchange) => exchange.relay(await exchange.forward());

/** Passes the log's entry at `index` on, and resolves to the server's reply. */
export const forward = (request, index, { port, agent }) =>
  new Promise((resolve, reject) => {
    request.passed = true;
    const headers = { ...request.headers, connection: 'keep-alive', [logIndexHeader]: index };
    const { method, url: path } = request;
    httpRequest({ host: '127.0.0.1', port, agent, method, path, headers })
      .on('response', resolve)
      .on('error', reject)
      .end(request.body);
  });

export function describeRequest({ method, url, headers }, body) {
  return {
    method,
    url,
    path: url.split('?')[0],
    headers,
    body,
    time: Date.now(),
    passed: false,
    get json() {
      try {
        return JSON.parse(body);
      } catch {
        return undefined;
      }
    },
  };
}

/** Added here so that faults' replies have them too. Exposes nothing that the reply does not. */
function corsHeaders({ headers }) {
  if (!headers.origin) return {};
  return {
    'access-control-allow-origin': headers.origin,
    'access-control-allow-credentials': 'true',
    'access-control-allow-methods': 'GET, HEAD, POST, PUT, PATCH, DELETE',
    'access-control-allow-headers': headers['access-control-request-headers'] ?? '',
  };
}
