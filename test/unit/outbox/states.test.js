import { expect, test } from 'vitest';
import { after } from '../../../sw/outbox/queue/transitions.ts';
import { parseWrite, storedWrite } from '../../../sw/storage/formats/stored-write.ts';

const record = {
  id: 'a',
  time: 1,
  user: 'cuser',
  method: 'POST',
  url: 'https://app.test/api/todos',
  headers: [],
  needs: [],
  mentions: [],
  state: 'pending',
  tries: 0,
};
const fresh = parseWrite(record);
const stopped = (is, reason) => ({ type: 'stopped', stop: { is, reason } });
const [unanswered, retried] = [{ type: 'unanswered' }, { type: 'retried' }];
const maybeSent = { is: 'maybe-sent' };

test.for([
  ['no reply', [unanswered], maybeSent],
  [
    'a reply that says it was not applied',
    [unanswered, { type: 'not-applied' }],
    { is: 'waiting' },
  ],
  ['a loss with no attempt', [{ type: 'lost-online' }], { is: 'waiting' }],
  [
    'a hold',
    [unanswered, stopped('held', 'conflict')],
    { is: 'held', reason: 'conflict', resumes: maybeSent },
  ],
  ['a retry of a conflict', [unanswered, stopped('held', 'conflict'), retried], maybeSent],
  [
    'a retry of an unsure write',
    [unanswered, stopped('held', 'unsure'), retried],
    { is: 'waiting' },
  ],
  [
    'no reply to the read of a taken write',
    [{ type: 'taken-unread', etag: '"1"' }, unanswered],
    { is: 'taken-unread', etag: '"1"' },
  ],
])('the state after %s', ([, events, state]) => {
  expect(after(fresh, ...events).state).toEqual(state);
});

test('a retry gives fresh tries, and after a refusal a new idempotency key', () => {
  const tried = { type: 'tried', count: 3, backoff: { until: 9, ms: 1 } };
  expect(after(fresh, tried, stopped('failed', 'refused'), retried).tries).toEqual({
    count: 0,
    round: 1,
  });
  expect(after(fresh, tried, stopped('failed', 'tries'), retried).tries).toEqual({
    count: 0,
    round: 0,
  });
});

test.for([
  [{}, { is: 'waiting' }],
  [{ reason: 'credentials', denials: 2, reply: { status: 401, body: '' } }, { is: 'waiting' }],
  [
    { unsure: true, lostAlone: true, merged: true },
    { is: 'maybe-sent', wasLostOnline: true, wasMerged: true },
  ],
  [
    { unsure: true, answered: { etag: '"1"' } },
    { is: 'taken-unread', etag: '"1"' },
  ],
  [
    {
      state: 'held',
      reason: 'conflict',
      passable: true,
      unsure: true,
      conflict: '{}',
      chosen: true,
      round: 2,
    },
    { is: 'held', reason: 'conflict', isPassable: true, resumes: maybeSent },
  ],
  [
    { state: 'failed', reason: 'tries', tries: 5 },
    { is: 'failed', reason: 'tries', resumes: { is: 'waiting' } },
  ],
])('the stored flags %j are read as a state, and written back as they were', ([flags, state]) => {
  const write = parseWrite({ ...record, ...flags });
  expect(write.state).toEqual(state);
  expect(storedWrite(write)).toStrictEqual({ ...record, ...flags });
});
