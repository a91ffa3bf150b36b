import { keyFieldOf } from '../habits.js';
import { creatorOf, editableFields, spelled } from '../records.js';

const BLANK = { title: '', note: '', price: '0.00', done: false, tag: '' };

const refusal = (status, error) => ({ status, error });

/** The server's rows and its rules for them. A row is never changed in place. */
export class Tables {
  /** By handle. */
  rows = new Map();
  /** The handle behind each `resource/key` that there has ever been. */
  handles = new Map();
  /** For each create, how many rows it has made. */
  made = new Map();
  clock = 0;

  constructor(habits) {
    this.habits = habits;
  }

  copy() {
    const { rows, handles, made, clock } = this;
    const state = { rows: new Map(rows), handles: new Map(handles), made: new Map(made), clock };
    return Object.assign(new Tables(this.habits), state);
  }

  all(resource) {
    return [...this.rows.values()].filter((row) => row.resource === resource);
  }

  byKey(resource, key) {
    const row = this.rows.get(this.handles.get(`${resource}/${key}`));
    return `${row?.key}` === `${key}` ? row : undefined;
  }

  byHandle(handle) {
    const last = `${handle}.${this.made.get(creatorOf(handle))}`;
    return this.rows.get(handle.includes('.') ? handle : last);
  }

  /** A row as clients see it. */
  shown({ resource, key, values, version, updatedAt }) {
    const { habits } = this;
    const { secret, list, count, tag, ...plain } = values;
    const id = list && this.rows.get(list).key;
    return {
      [keyFieldOf(resource, habits)]: key,
      ...plain,
      ...((tag || !habits.omitsEmpty) && { tag }),
      ...(list && { list: habits.expandsRelations ? { id, kind: 'list' } : id }),
      ...(habits.counters && { count }),
      ...(habits.lock === 'version' && { version }),
      ...(habits.stamps && { updatedAt }),
    };
  }

  etagOf({ handle, version }) {
    const { etags } = this.habits;
    return etags && `${etags === 'weak' ? 'W/' : ''}"${handle}-${version}"`;
  }

  /** Gives `{ status, before, after }`, or `{ status, error }` having changed nothing. */
  write({ number, method, path, body, ifMatch }) {
    const [, , resource, key, action] = path.split('/');
    const before = key === undefined ? undefined : this.byKey(resource, key);
    if (key !== undefined && !before) return refusal(404, 'Not found');
    if (action) {
      const values = { ...before.values, count: before.values.count + 1 };
      return this.#store(before, { ...before, values });
    }
    if (before && ifMatch && ifMatch !== this.etagOf(before)) return refusal(412, 'Changed');
    if (method === 'DELETE') {
      this.rows.delete(before.handle);
      return { status: 204, before };
    }
    const values = this.#valuesAfter(method, resource, before, body);
    const refused = this.#refusalOf(method, resource, before, body, values);
    if (refused) return refused;

    if (!before) this.made.set(number, (this.made.get(number) ?? 0) + 1);
    const handle = before?.handle ?? `${number}.${this.made.get(number)}`;
    const updatedAt = new Date(Date.UTC(2030, 0, 1, 0, 0, ++this.clock)).toISOString();
    const version = (before?.version ?? 0) + 1;
    const row = { handle, resource, values, version, updatedAt };
    return this.#store(before, { ...row, key: this.#keyFor(row, before, body) });
  }

  #store(before, after) {
    this.rows.set(after.handle, after);
    this.handles.set(`${after.resource}/${after.key}`, after.handle);
    return { status: before ? 200 : 201, before, after };
  }

  #settable(resource) {
    return [...editableFields(resource), ...(this.habits.writeOnly ? ['secret'] : [])];
  }

  #valuesAfter(method, resource, before, body) {
    const resets = method === 'PUT' && this.habits.putReplaces;
    const values = { ...BLANK, count: 0, ...before?.values, ...(resets && BLANK) };
    for (const field of this.#settable(resource))
      if (field in body) values[field] = spelled(field, body[field], this.habits);
    if ('list' in body) values.list = this.byKey('lists', body.list)?.handle;
    if (this.habits.counters && body.add) values.count += body.add;
    return values;
  }

  #refusalOf(method, resource, before, body, values) {
    const { habits } = this;
    const { lock } = habits;
    const taken = [...this.#settable(resource), keyFieldOf(resource, habits), lock];
    if (habits.counters && method === 'PATCH') taken.push('add');
    const unknown = Object.keys(body).find((field) => !taken.includes(field));
    if (habits.refusesUnknown && unknown) return refusal(400, `Unknown field: ${unknown}`);
    if (before && lock && lock in body && body[lock] !== before[lock]) return refusal(409, 'Stale');
    if (!before && habits.keys === 'uuid' && this.byKey(resource, body.id))
      return refusal(409, 'The id exists');
    if (!values.title) return refusal(422, 'The title is empty');
    if (resource === 'items' && !values.list) return refusal(422, 'No such list');
    const clashes = (row) => row !== before && row.values.title === values.title;
    if (habits.uniqueTitles && this.all(resource).some(clashes))
      return refusal(422, 'The title is taken');
  }

  #keyFor({ handle, resource, values }, before, body) {
    const { keys } = this.habits;
    if (keyFieldOf(resource, this.habits) === 'slug') {
      if (before?.values.title === values.title) return before.key;
      // A slug never passes from one record to another.
      let slug = values.title.trim().toLowerCase().replaceAll(' ', '-');
      while ((this.handles.get(`${resource}/${slug}`) ?? handle) !== handle) slug += '-again';
      return slug;
    }
    if (before) return before.key;
    return keys === 'uuid' ? body.id : keys === 'text' ? `r${this.clock}` : this.clock;
  }
}
