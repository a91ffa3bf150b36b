import { nameOf } from './journal.js';
import { writeOnline } from './online.js';
import { freshValue, inOtherSpelling, newRecord, TAKEN_TITLE } from './values.js';

/** Somebody on another device, who is always online. */
export function colleagueAt({ server, journal, habits, note }) {
  function send(write) {
    const result = writeOnline(server, write);
    journal.attempted(result, { tick: journal.tick(), heard: true });
    const { method, path, body } = result.sent;
    note?.(`${nameOf(write)}: ${method} ${path}`, JSON.stringify(body), `-> ${result.status}`);
  }

  const newest = (resource, pick) => {
    const rows = server.tables.all(resource);
    return rows.at(-1 - (pick % rows.length))?.handle;
  };

  function create(resource, title) {
    const write = journal.begin({ user: 'colleague', kind: 'create', resource });
    Object.assign(write, newRecord(write.number, resource, newest('lists', 0), habits));
    if (title) write.set.title = title;
    send(write);
  }

  return {
    fillServer() {
      for (const resource of ['lists', 'items']) {
        create(resource, TAKEN_TITLE);
        create(resource);
      }
    },

    act({ kind, pick, field, flag, respells }) {
      const target = newest('items', pick);
      if (kind === 'create' || !target) return create('items');
      const write = journal.begin({ user: 'colleague', kind, resource: 'items', target });
      const choices = { done: flag, list: newest('lists', +flag) };
      const respelled =
        respells &&
        !habits.respells &&
        inOtherSpelling(field, server.tables.rows.get(target).values[field]);
      if (respelled) Object.assign(choices, { [field]: respelled });
      write.respells = !!respelled && kind === 'patch';
      if (kind === 'patch') write.set[field] = choices[field] ?? freshValue(field, write.number);
      send(write);
    },
  };
}
