// The model must be able to fail. Each worker here is the real one, with a fault put around it.
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { histories } from './histories.js';
import { textOf } from './platform/http-messages.js';
import { bundleWorker, compile } from './platform/worker-script.js';
import { runHistory } from './run-history.js';

const sound = compile(await bundleWorker());
const sample = fc.sample(histories, { numRuns: 200, seed: 1 });

const complaintOf = (script, history) =>
  runHistory(script, history).then(
    () => '',
    ({ message }) => message.split('\n')[0],
  );

/** Lets `change` make another request of each write that the worker sends. */
const sending = (change) => (globals) =>
  sound({
    ...globals,
    fetch: (request) =>
      globals.fetch(request.method === 'GET' ? request : change(request, globals)),
  });

/** Changes the stored writes behind the worker's back. */
function inOutbox({ indexedDB }, change) {
  // Opening must not make the database.
  if (!indexedDB._databases.size) return;
  indexedDB.open('larder:/').onsuccess = ({ target: { result: db } }) => {
    if (db.objectStoreNames.length)
      change(db.transaction('outbox', 'readwrite').objectStore('outbox'));
    db.close();
  };
}

function withoutKey(request) {
  request.headers.delete('idempotency-key');
  return request;
}

function removedFirst(request, globals) {
  inOutbox(globals, (outbox) => outbox.delete(JSON.parse(request.headers.get('idempotency-key'))));
  return request;
}

function withTemporaryParent(request, { Request }) {
  const body = textOf(request.body?.take()).replace(/(?<="listId":)\d+/, '8000000000000001');
  return new Request(request, { body });
}

function reversing(globals) {
  inOutbox(globals, (outbox) => {
    outbox.getAll().onsuccess = ({ target }) => {
      for (const write of target.result) outbox.put({ ...write, time: -write.time }, write.id);
    };
  });
  sound(globals);
}

function hasty(globals) {
  const { addEventListener } = globals.self;
  globals.self.addEventListener = (type, listener) =>
    addEventListener(type, (event) => {
      if (event.data?.larder === 'commit') event.ports[0].postMessage({});
      listener(event);
    });
  sound(globals);
}

function readingSnapshots(globals) {
  sound(globals);
  const { start, cached, remote } = globals.self.larder;
  const repository = (standard) => ({ ...standard, read: cached(remote()).read });
  globals.self.larder = {
    start(config) {
      for (const resource of Object.values(config.resources)) resource.repository = repository;
      start(config);
    },
  };
}

test.for([
  ['sends no idempotency key', sending(withoutKey), /applied a write \d+ times/],
  ['removes a write before it sends it', sending(removedFirst), /acknowledged write was lost/],
  ['replays in reverse order', reversing, /Out of order/],
  [
    'acknowledges a write before it is on disk',
    hasty,
    /acknowledged write was lost|A read of .* lacks/,
  ],
  [
    'leaves temporary ids in bodies',
    sending(withTemporaryParent),
    /temporary id reached the server: (POST|PUT)/,
  ],
  ['hides queued writes from reads', readingSnapshots, /A read of .* lacks/],
])('the model catches a worker that %s', async ([, broken, complaint]) => {
  let caught;
  for (const history of sample) {
    if (complaint.test(await complaintOf(broken, history))) caught = history;
    if (caught) break;
  }
  expect(caught).toBeDefined();
  expect(await complaintOf(sound, caught)).toBe('');
});
