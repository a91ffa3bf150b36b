import { createServer } from 'node:http';
import express, { errorHandler, json, rest } from '@feathersjs/express';
import { feathers } from '@feathersjs/feathers';
import { KnexService } from '@feathersjs/knex';
import { MemoryService } from '@feathersjs/memory';
import socketio from '@feathersjs/socketio';
import knex from 'knex';
import pg from 'pg';
import { listen, shut } from '../../support/site/listen.js';

const paginate = { default: 7, max: 20 };
const CONVERTERS = { id: Number, views: Number, done: (text) => text === 'true' };

/** Gives a query's values their types, as the schema of a generated app does. */
function typed(node, convert) {
  if (typeof node === 'string') return convert ? convert(node) : node;
  if (Array.isArray(node)) return node.map((item) => typed(item, convert));
  const typedEntry = ([key, value]) => [
    key,
    /^\$(sort|select)$/.test(key) ? value : typed(value, CONVERTERS[key] ?? convert),
  ];
  return Object.fromEntries(Object.entries(node).map(typedEntry));
}

async function inPostgres(host) {
  pg.types.setTypeParser(pg.types.builtins.DATE, (text) => text);
  const Model = knex({
    client: 'pg',
    connection: { host, user: 'postgres', database: 'postgres' },
  });
  await Model.raw(`create table posts (id serial primary key, title text, note text, status text,
    views int, price numeric(6, 2), due date, created timestamptz, done boolean)`);
  const service = (options) => new KnexService({ Model, name: 'posts', ...options });
  return { service, close: () => Model.destroy() };
}

function inMemory() {
  const first = new MemoryService({ startId: 1, paginate });
  const service = (options) =>
    options.paginate ? first : Object.assign(new MemoryService(), { store: first.store });
  return { service, close() {} };
}

/** `/api/posts` is paged, and `/api/bare` has the same rows in an array. */
export async function startFeathers({ postgresHost, converts = !postgresHost, publishes } = {}) {
  const store = postgresHost ? await inPostgres(postgresHost) : inMemory();
  const app = express(feathers());
  app.use(json());
  app.configure(rest());
  if (publishes) {
    app.configure(socketio({ cors: { origin: true } }));
    app.on('connection', (connection) => app.channel('everyone').join(connection));
    app.publish(() => app.channel('everyone'));
  }
  app.use('api/posts', store.service({ paginate }));
  app.use('api/bare', store.service({}));
  app.use(errorHandler({ logger: false, html: false }));
  const convert = ({ params }) => void (params.query = typed(params.query));
  if (converts) app.hooks({ before: { find: [convert] } });
  const server = createServer(app);
  if (publishes) await app.setup(server);
  const origin = `http://127.0.0.1:${await listen(server)}`;
  function close() {
    app.io?.disconnectSockets(true);
    return Promise.all([shut(server), store.close()]);
  }
  return { origin, close };
}
