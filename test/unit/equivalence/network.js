import { FAULTS as MODEL_FAULTS } from '../model/network.js';
import { userOf } from './credentials.js';
import { pathOf } from './server/server.js';
import { translators } from './names.js';

const FAULTS = {
  ...MODEL_FAULTS,
  'bad gateway': { stopped: true, reply: { status: 502, body: '' } },
  'slow server': { back: 25_000 },
  // A 301, which makes a GET of a POST.
  moved: {
    stopped: true,
    reply: {
      status: 200,
      headers: { 'content-type': 'application/json' },
      body: '[]',
      redirectedTo: '/api/v2/all',
    },
  },
};

/** Carries the worker's requests. They reach the server in the order in which they left. */
export class Network {
  /** The fault that every request meets, if there is one. */
  outage;
  /** How many have begun. One breaks the connections that are open. */
  outages = 0;
  /** Faults that each wait for one request: `{ fault, on }`, where `on` is `read` or `write`. */
  planned = [];

  constructor({ scheduler, random, server, journal, note, habits }) {
    Object.assign(
      this,
      { scheduler, random, server, journal, note, habits },
      translators(habits.names),
    );
  }

  send(given, receive) {
    const request = { ...given, body: this.fromWorker(given.body) };
    const { journal, server } = this;
    const { method, headers, body } = request;
    const isRead = method === 'GET' || method === 'HEAD';
    const write = isRead ? undefined : journal.writes[headers.get('x-write')];
    const met = this.outage ?? write?.alwaysMeets ?? this.#takePlanned(isRead ? 'read' : 'write');
    // An app that is waiting would get the list for an answer, as it would without Larder.
    const fault = met === 'moved' && !(method === 'POST' && write.answered) ? undefined : met;
    const { stopped, reply: instead, back = 0 } = FAULTS[fault] ?? {};
    const numbers = write?.transaction?.map(({ number }) => number);
    const handled = stopped ? {} : server.handle(request, numbers);
    const { reply, results = [], shows = [], isRepeat } = handled;
    const path = pathOf(request.url);
    const exchange = {
      tick: journal.tick(),
      ms: this.scheduler.now,
      arrivesIn: back + 2 + 40 * this.random() ** 2,
      user: userOf(headers),
      key: headers.get('idempotency-key'),
      /** The handle of the record in the URL. */
      about: server.tables.handles.get(path.slice('/api/'.length)),
      heard: instead === undefined,
      isBatch: path === '/api/batch',
      ...{ isRead, isRepeat, write, body, fault, shows },
    };
    journal.exchanges.push(exchange);
    for (const result of results) journal.attempted(result, exchange);
    this.note?.(
      `    worker as ${exchange.user}: ${write ? `(${write.number}) ` : ''}${method} ${path}`,
      body,
      headers.has('if-match') && `If-Match: ${headers.get('if-match')}`,
      exchange.key && `key …${exchange.key.slice(-7, -1)}`,
      reply && `-> ${reply.status} ${reply.headers.etag ?? ''} ${reply.body ?? ''}`,
      isRepeat && '[repeat]',
      fault && `[${fault}]`,
    );
    const shown = exchange.heard ? this.#asShown(reply) : instead;
    if (fault !== 'slow server') return receive(shown, exchange.arrivesIn);
    const { outages } = this;
    this.scheduler.add(exchange.arrivesIn, () => {
      exchange.heard = outages === this.outages;
      receive(exchange.heard ? shown : null, 0);
    });
  }

  #asShown({ status, headers, body }) {
    const etag = this.habits.altersEtags && headers.etag?.replace(/"$/, '-gzip"');
    return { status, headers: { ...headers, ...(etag && { etag }) }, body: this.toWorker(body) };
  }

  #takePlanned(kind) {
    const place = this.planned.findIndex(({ on }) => on === kind);
    return place < 0 ? undefined : this.planned.splice(place, 1)[0].fault;
  }
}
