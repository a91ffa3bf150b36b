import { createHash } from 'node:crypto';

/** From RFC 6455, section 1.3. */
const GUID = '258EAFA5-E914-47DA-95CA-C5AB0DC85B11';

/** Makes a server send each short text of a WebSocket back. */
export function echoSockets(server) {
  return server.on('upgrade', ({ headers }, socket) => {
    const accept = createHash('sha1')
      .update(headers['sec-websocket-key'] + GUID)
      .digest('base64');
    socket.write(
      `HTTP/1.1 101 Switching Protocols\r\nUpgrade: websocket\r\nConnection: Upgrade\r\nSec-WebSocket-Accept: ${accept}\r\n\r\n`,
    );
    socket.on('data', (frame) => {
      const text = frame.subarray(6).map((byte, i) => byte ^ frame[2 + (i % 4)]);
      socket.write(Buffer.from([frame[0], text.length, ...text]));
    });
    for (const type of ['end', 'error']) socket.on(type, () => socket.destroy());
  });
}
