/** Carries https and WebSockets. Their requests cannot be seen, so faults act on the connection. */
import type { IncomingMessage } from 'node:http';
import { connect } from 'node:net';
import type { Duplex } from 'node:stream';
import type { NetworkSwitch } from './network-switch.js';
import { upstreamOf } from './upstream.js';

/** A browser keeps a good connection for all its later requests, which would end the flakiness. */
const FLAKY_LIFE_MS = 1000;
/** The first byte of a TLS handshake's record. To delay those too would multiply the delay. */
const HANDSHAKE = 22;

/** WebKit asks for a `ws:` URL as for any other, where the other engines send CONNECT. */
function upgradeRequest({ method, rawHeaders }: IncomingMessage, path: string): string {
  const headers = rawHeaders.map((text, i) => text + (i % 2 ? '\r\n' : ': '));
  return `${method} ${path} HTTP/1.1\r\n${headers.join('')}\r\n`;
}

export function tunnel(
  network: NetworkSwitch,
  request: IncomingMessage,
  client: Duplex,
  head: Buffer,
): void {
  const isConnect = request.method === 'CONNECT';
  const upstream = upstreamOf(isConnect ? `http://${request.url}` : request.url);
  const cut = () => void client.destroy();
  client.on('error', cut);
  const fault = network.nextFault(`${request.method} ${request.url}`);
  if (!upstream || (fault !== 'none' && fault !== 'delay')) return cut();

  const server = connect({ host: upstream.host, port: upstream.port, noDelay: true });
  const timer = network.get() === 'flaky' ? setTimeout(cut, FLAKY_LIFE_MS) : undefined;
  const stop = network.onChange((condition) => {
    if (condition === 'down' || condition === 'flaky') cut();
    else clearTimeout(timer);
  });
  client.on('close', () => {
    clearTimeout(timer);
    stop();
    server.destroy();
  });

  let sent: Promise<unknown> = Promise.resolve();
  function pass(chunk: Buffer): void {
    const lag = network.get() === 'slow' && chunk[0] !== HANDSHAKE && network.lag();
    sent = Promise.all([sent, lag]).then(() => server.writable && server.write(chunk));
  }

  server.on('error', cut).on('connect', () => {
    if (isConnect) client.write('HTTP/1.1 200 Connection Established\r\n\r\n');
    else pass(Buffer.from(upgradeRequest(request, upstream.path), 'latin1'));
    if (head.length) pass(head);
    client.on('data', pass).on('end', () => void sent.then(() => server.end()));
    server.pipe(client);
  });
}
