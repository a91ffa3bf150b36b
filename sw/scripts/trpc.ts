export { makeProtocol } from '../resources/protocols/trpc-route.js';
