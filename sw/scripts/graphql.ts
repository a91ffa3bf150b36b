export { makeProtocol } from '../resources/protocols/graphql-route.js';
