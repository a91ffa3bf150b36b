// A reply to whoami may set or clear the session's cookie. Larder's own question must not undo a
// sign-in or a sign-out that overtakes it.
import { setTimeout as sleep } from 'node:timers/promises';
import { describe, expect, test } from '../support/fixtures.js';
import { play } from './sign-ins/play.js';
import { setups } from './sign-ins/setups.js';

const SLOW_MS = 500;

const isWhoami = ({ method, path }) => method === 'GET' && /(session|\/me)$/.test(path);

async function replyLate({ forward, relay }) {
  const reply = await forward();
  await sleep(SLOW_MS);
  await relay(reply);
}

/** Only until the first sign-out, so that later replies overtake it. */
function withLateWhoami({ provider, ...setup }) {
  function start(fixtures) {
    const { site } = fixtures;
    site.fault((request) => isWhoami(request) && !site.requests(/sign-?out/).length, replyLate);
    return provider.start(fixtures);
  }
  return { ...setup, provider: { ...provider, start } };
}

const inOneTab = (...lines) =>
  lines.map((line) => line.split(' ')).map(([action, to]) => ({ action, tab: 0, to }));

const histories = {
  'Ben stays Ben, though a question about Ann is answered after his sign-in': inOneTab(
    ...['signIn ann', 'write', 'signOut', 'signIn ben', 'awaitReplies', 'read', 'write'],
  ),
  'a write arrives, though its author signs out before whoami has named them': inOneTab(
    ...['network notes-down', 'signIn ann', 'write', 'signOut'],
  ),
};

describe.for(['Auth.js', 'better-auth'])('%s', (name) => {
  const setup = withLateWhoami(setups.find((it) => it.name === name));

  test.for(Object.keys(histories))('%s', async (title, { serve, open }) => {
    const { faults, journal } = await play({ serve, open }, setup, histories[title]);
    expect(faults, journal.join('\n')).toEqual([]);
  });
});
