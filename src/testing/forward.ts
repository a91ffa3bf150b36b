/** Passes a plain HTTP request on to its server, and the reply back, both as streams. */
import { request as send, type RequestListener } from 'node:http';
import { upstreamOf } from './upstream.js';

const OF_ONE_HOP = /^(connection|keep-alive|proxy-connection|proxy-authorization)$/i;
const NOT_A_SITE =
  '[larder] This is a proxy. Give network.proxy to Playwright as its proxy option.';

/** Chromium quietly resends a request that fails on a reused connection, which hides faults. */
const forOneRequest = (rawHeaders: string[]): string[] => [
  ...rawHeaders.filter((_, i) => !OF_ONE_HOP.test(rawHeaders[i - (i % 2)]!)),
  ...['Connection', 'close'],
];

export const forward: RequestListener = (request, response) => {
  const upstream = upstreamOf(request.url);
  if (!upstream) return void response.writeHead(400).end(NOT_A_SITE);

  const headers = forOneRequest(request.rawHeaders);
  const outgoing = send({ ...upstream, method: request.method, headers, agent: false }, (reply) => {
    response.writeHead(reply.statusCode!, reply.statusMessage, forOneRequest(reply.rawHeaders));
    // An event stream may have nothing more to say for a long time.
    response.flushHeaders();
    reply.on('error', () => response.destroy()).pipe(response);
  });
  // With no proxy, a server that is not there gives no reply either, and not a 502.
  outgoing.on('error', () => response.destroy());
  response.on('close', () => outgoing.destroy());
  request.pipe(outgoing);
};
