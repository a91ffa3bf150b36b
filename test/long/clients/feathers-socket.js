import { feathers } from '@feathersjs/feathers';
import socketio from '@feathersjs/socketio-client';
import { io } from 'socket.io-client';

/** Resolves once the socket is open. */
window.handOverEvents = (origin) => {
  const socket = io(origin, { transports: ['websocket'] });
  const service = feathers().configure(socketio(socket)).service('api/posts');
  const posts = larder.repository('posts');
  for (const event of ['created', 'updated', 'patched']) service.on(event, posts.applyChange);
  service.on('removed', ({ id }) => posts.applyDelete(id));
  return new Promise((resolve) => socket.on('connect', resolve));
};
