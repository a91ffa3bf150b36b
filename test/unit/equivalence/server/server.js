import { Tables } from './tables.js';

const PAGE = {
  status: 200,
  headers: { 'content-type': 'text/html' },
  body: '<!doctype html><title>App</title>',
};

const json = (status, body, etag) => ({
  status,
  headers: { 'content-type': 'application/json', ...(etag && { etag }) },
  body: status === 204 ? undefined : JSON.stringify(body),
});

export const pathOf = (url) => url.replace(/^https:\/\/[^/]+|\?.*/g, '');

/**
 * A REST server with the given habits. Beside each `reply` it says which rows that `shows`, and for
 * writes the `results`: what it made of each. `X-Write` numbers a write.
 */
export class Server {
  #byKey = new Map();

  constructor(habits, tables = new Tables(habits)) {
    Object.assign(this, { habits, tables });
  }

  copy() {
    return new Server(this.habits, this.tables.copy());
  }

  /** A batch has no headers for each of its writes, so their `numbers` come beside it. */
  handle({ method, url, headers, body }, numbers) {
    const path = pathOf(url);
    if (method === 'GET' || method === 'HEAD') return this.#read(path);
    const key = this.habits.honoursKeys && headers.get('idempotency-key');
    const earlier = this.#byKey.get(key);
    if (earlier) return { ...earlier, isRepeat: true };
    const sent = {
      number: Number(headers.get('x-write')),
      method,
      path,
      body: body ? JSON.parse(body) : undefined,
      ifMatch: headers.get('if-match') ?? undefined,
    };
    const handled = path === '/api/batch' ? this.#batch(sent.body, numbers) : this.#write(sent);
    if (key) this.#byKey.set(key, handled);
    return handled;
  }

  #read(path) {
    const { tables, habits } = this;
    const [, api, resource, key, action] = path.split('/');
    if (api !== 'api' || (key && habits.itemGet === 'page')) return { reply: PAGE };
    if (!key && ['lists', 'items'].includes(resource)) {
      const rows = tables.all(resource);
      const list = rows.map((row) => tables.shown(row));
      return { reply: json(200, list), shows: rows };
    }
    const row = habits.itemGet === 'record' && !action && tables.byKey(resource, key);
    if (!row) return { reply: json(404, { error: 'Not found' }) };
    return { reply: json(200, tables.shown(row), tables.etagOf(row)), shows: [row] };
  }

  #bodyOf({ after, error }) {
    return after ? this.tables.shown(after) : error && { error };
  }

  #write(sent) {
    const result = { sent, ...this.tables.write(sent) };
    const { status, after } = result;
    const isEmpty = this.habits.repliesEmpty && status === 200 && sent.method !== 'POST';
    const etag = after && this.tables.etagOf(after);
    const reply = json(isEmpty ? 204 : status, this.#bodyOf(result), etag);
    return { reply, results: [result], shows: after && !isEmpty ? [after] : undefined };
  }

  /** All or none. */
  #batch({ requests }, numbers) {
    const untouched = this.tables.copy();
    const realKeys = new Map();
    const real = (value) => realKeys.get(`${value}`) ?? value;
    const all = requests.map(({ method, url, body }, place) => ({
      number: numbers[place],
      method,
      path: pathOf(url),
      body,
    }));
    let results = [];
    for (const [place, sent] of all.entries()) {
      const result = this.tables.write({
        ...sent,
        path: sent.path.split('/').map(real).join('/'),
        body: Object.fromEntries(
          Object.entries(sent.body ?? {}).map(([field, value]) => [field, real(value)]),
        ),
      });
      if (result.error) {
        this.tables = untouched;
        const undone = { status: 424, error: 'Undone' };
        results = all.map((other) => ({ sent: other, ...(other === sent ? result : undone) }));
        break;
      }
      const { temporaryId } = requests[place];
      if (temporaryId) realKeys.set(`${temporaryId}`, result.after.key);
      results.push({ sent, ...result });
    }
    const responses = results.map((one) => ({ status: one.status, body: this.#bodyOf(one) }));
    const shows = results.flatMap(({ after }) => after ?? []);
    return { reply: json(200, { responses }), results, shows };
  }
}
