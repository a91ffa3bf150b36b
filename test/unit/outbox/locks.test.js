import { describe, expect, test } from 'vitest';
import { serverEditsAfter } from '../../../src/core/replay/server-edits.ts';
import {
  missingLocks,
  newerLocks,
  openedLocks,
  withLocksFollowed,
} from '../../../src/core/replay/locks.ts';
import { clashesWithActions } from '../../../src/core/replay/merge.ts';
import { fieldsSeenIn } from '../../../src/core/replay/server-fields.ts';
import { editOf, MADE_AT, paths, stamped } from './edits.js';

const NOTHING = { query: [] };
const raised = (name, more) =>
  editOf(
    { title: 'A', [name]: 1 },
    { title: 'B', [name]: 1 },
    { drift: stamped(name, 1, 2), ...more },
  );

describe('a lock that only the user’s own write has outdated', () => {
  test.for([
    ['by its name, once it has been seen to rise', 'version', {}, true],
    ['under another name', 'seq', {}, false],
    ['under another name, once the server has refused it', 'seq', { isOutdated: true }, true],
    ['as declared', 'seq', { server: { lock: 'seq' } }, true],
    ['beside the declared one', 'version', { server: { lock: 'seq' } }, false],
    ['where there is none', 'version', { server: { lock: false }, isOutdated: true }, false],
  ])('in the body: %s', ([, name, more, isReplaced]) => {
    expect(newerLocks(raised(name, more), NOTHING)).toMatchObject(
      isReplaced ? [{ in: 'body', path: [name], value: 2 }] : [],
    );
  });

  test('is left as it is where it is the body’s only field', () => {
    expect(newerLocks({ ...raised('version'), sent: { version: 1 } }, NOTHING)).toEqual([]);
  });

  test('in the query needs a refusal or a declaration', () => {
    const inQuery = (more) =>
      newerLocks({ ...raised('_rev', more), sent: {} }, { query: [['rev', '1']] });
    expect(inQuery()).toEqual([]);
    for (const more of [{ isOutdated: true }, { server: { lock: '_rev' } }])
      expect(inQuery(more)).toEqual([{ in: 'query', name: 'rev', value: '2' }]);
  });

  test('in If-Match is replaced only if it is a tag that the app was left with', () => {
    const withTag = (ifMatch) =>
      newerLocks(editOf({}, {}), { query: [], ifMatch }, { was: ['"1"'], now: '"2"' });
    expect([withTag('"1"'), withTag('"0"')]).toEqual([[{ in: 'header', value: '"2"' }], []]);
  });
});

test('an edit that the app has chosen gets the server’s lock wherever it has one, but keeps a value that the user gave', () => {
  const base = { title: 'A', version: 1, timestamp: '2030-01-01' };
  const theirs = { row: { title: 'T', version: 5, timestamp: '2030-01-03' }, etag: '"5"' };
  expect(openedLocks(editOf(base, { ...base, timestamp: '2030-01-02' }), NOTHING, theirs)).toEqual([
    { in: 'body', path: ['version'], value: 5 },
  ]);
  expect(
    openedLocks(editOf(base, {}), { query: [['version', '1']], ifMatch: '"1"' }, theirs),
  ).toEqual([
    { in: 'query', name: 'version', value: '5' },
    { in: 'header', value: '"5"' },
  ]);
});

test('a body lacks the version before it lacks a time, and one that has a version lacks nothing', () => {
  const drift = {
    ...stamped('version', 1, 2),
    ...stamped('updatedAt', '2030-01-01', '2030-01-02'),
  };
  expect(paths(missingLocks(editOf({}, { title: 'B' }, { drift })))).toEqual(['version']);
  expect(missingLocks(editOf({}, { title: 'B', version: 1 }, { drift }))).toEqual([]);
});

test('a lock that was raised from an unseen value is followed only while the record is as the app has it', () => {
  const edit = { ...raised('version'), drift: stamped('version', 0, 2) };
  const after = (latest) =>
    newerLocks(withLocksFollowed(edit, latest), NOTHING).map(({ value }) => value);
  expect(after({ title: 'A', version: 2 })).toEqual([2]);
  expect(after({ title: 'Theirs', version: 2 })).toEqual([]);
  expect(after({ title: 'A', version: 3 })).toEqual([]);
});

test('a field that changes across a write with no reread may be somebody else’s, whatever its name', () => {
  const base = { title: 'A', timestamp: '2030-01-01' };
  const first = editOf(base, { title: 'B' });
  const after = { title: 'B', timestamp: '2030-01-02' };
  const drift = serverEditsAfter({}, { ...first, went: first.sent, after }, MADE_AT + 1);
  expect(paths(clashesWithActions(editOf(base, { timestamp: '2030-01-03' }, { drift })))).toEqual([
    'timestamp',
  ]);
});

describe('what a reply shows of the server', () => {
  const base = { title: 'A', version: 1 };
  const after = { title: 'B', version: 2 };

  test('a stamp: it has overridden a repeated value, or raised one just after a reread', () => {
    expect(fieldsSeenIn({}, { base, sent: { title: 'B', version: 1 }, after }).stamps).toEqual([
      'version',
    ]);
    expect(fieldsSeenIn({}, { base, before: base, sent: { title: 'B' }, after }).stamps).toEqual([
      'version',
    ]);
  });

  test('no stamp: anybody may have changed it since the app’s copy', () => {
    expect(fieldsSeenIn({}, { base, sent: { title: 'B' }, after }).stamps).toEqual([]);
  });

  test('no stamp after all: it has kept a value that the user gave', () => {
    expect(fieldsSeenIn({ stamps: ['version'] }, { base, sent: after, after }).stamps).toEqual([]);
  });

  test('each way in which it has respelled a new value, and none for a value that was only repeated', () => {
    const sent = {
      title: ' New',
      price: '1.5',
      due: '2030-01-01T01:00+01:00',
      note: 'old',
      other: 'x',
    };
    const kept = { title: 'new', price: '1.50', due: '2030-01-01T00:00Z', note: 'OLD', other: 'y' };
    expect(fieldsSeenIn({}, { base: { note: 'old' }, sent, after: kept }).respellings).toEqual({
      title: ['spaces', 'case'],
      price: ['number'],
      due: ['date'],
    });
  });
});
