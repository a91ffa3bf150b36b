// Plays a history in the browser, and tells the judge all that happens.
/* global app */
import { until } from '../../support/until.js';
import { createJudge } from './judge.js';
import { accountOf, GUEST, mark, marksIn, ownerName } from './marks.js';
import { setStage } from './stage.js';

/** How long a write may stay pending, with its author back online, before it counts as only shown. */
const PATIENCE_MS = 10_000;

const call = (tab, method, ...args) =>
  tab.evaluate((method, args) => app[method](...args), method, args);

/** Resolves to `{ faults, counts, journal }`. It stops at the first step that has a fault. */
export async function play(fixtures, setup, steps) {
  const stage = await setStage(fixtures, setup);
  const judge = createJudge(setup);
  const player = createPlayer(stage, judge, setup.provider);
  try {
    await stage.openTabs();
    for (const step of steps) if (!judge.faults().length) await player.take(step);
    if (!judge.faults().length) await bringAuthorsBack(player, stage, judge, setup);
  } catch (cause) {
    throw new Error(`The history broke off:\n${player.journal.join('\n')}`, { cause });
  } finally {
    stage.server.close?.();
  }
  return { faults: judge.faults(), counts: judge.counts, journal: player.journal };
}

function createPlayer(stage, judge, { hasTokens }) {
  const { server, tabs } = stage;
  const journal = [];
  /** Who is in each tab, by its app's word, and whose token it last sent. */
  const seats = [0, 1].map(() => ({ who: GUEST, lastSent: GUEST.user }));
  let serial = 0;

  async function read(tab, method) {
    const answer = await call(tab, method);
    judge.read(await call(tab, 'who'), answer);
    return answer;
  }

  const forAnyone = {
    network: (_, to) => stage.setNetwork(to),
    awaitReplies: () => stage.awaitReplies(),
    reload: (tab) => stage.reload(tab),
    stopWorker: (tab) => stage.stopWorker(tab),
    expireTokens: () => server.expireTokens?.(),
    expireSessions: () => server.expireSessions(),
    read: (tab) => read(tab, 'read'),
    readProfile: (tab) => read(tab, 'readProfile'),
    async signIn(tab, user) {
      await (server.signIn?.(tab, user) ?? call(tab, 'signIn', user, accountOf(user)));
      if ((await call(tab, 'who')).user !== user) throw new Error(`${user} could not sign in.`);
    },
    async write(tab, _, who) {
      const text = mark(who, ++serial);
      const answer = await call(tab, 'write', text);
      judge.wrote(who, text, answer);
      return { ...answer, body: text };
    },
  };
  const forUsers = {
    signOut: (tab) => call(tab, 'signOut'),
    refresh: (tab) => call(tab, 'refresh'),
    changeTenant: (tab, to) => call(tab, 'changeTenant', to),
    rename: (tab, _, { user }) => call(tab, 'rename', mark({ user }, ++serial)),
  };

  /**
   * A worker sees the requests that change a cookie, and any sign-out. That a tab has another token,
   * it can learn only when the tab sends it.
   */
  async function lookAt(index, step) {
    const seat = seats[index];
    const before = hasTokens ? [seat.lastSent, seat.who.user] : [seat.who.user];
    const { who, lastSent, events, ...outbox } = await call(tabs[index], 'look');
    const hasLeft = step.action === 'signOut' && who.user !== seat.who.user;
    seat.who = who;
    seat.lastSent = hasLeft ? who.user : (lastSent ?? seat.lastSent);
    judge.outbox([...before, who.user], { [`the events of tab ${index}`]: events });
    judge.outbox(hasTokens ? [seat.lastSent, who.user] : [who.user], {
      [`the list() of tab ${index}`]: outbox.list,
      [`the export() of tab ${index}`]: outbox.exported,
    });
  }

  /** What one tab stores reaches the other a moment later. */
  async function tabsAgree() {
    const [first, second] = await Promise.all(
      tabs.map((tab) => tab.evaluate(() => app.shared?.())),
    );
    return first === second;
  }

  async function take(step) {
    const { action, tab, to } = step;
    const { who } = seats[tab];
    const act = forAnyone[action] ?? (who.user !== GUEST.user && forUsers[action]);
    if (!act) return;
    journal.push(`tab ${tab}, ${ownerName(who)}: ${action} ${to ?? ''}`.trim());
    const answer = await act(tabs[tab], to, who);
    if (answer?.status) journal.push(`${journal.pop()} -> ${describe(answer)}`);
    await until(tabsAgree);
    await Promise.all([0, 1].map((index) => lookAt(index, step)));
    judge.server(await server.notes());
  }

  return { take, journal };
}

const describe = ({ status, source, body }) =>
  [status, source, ...marksIn(body).map(({ text }) => text)].filter(Boolean).join(' ');

async function bringAuthorsBack({ take, journal }, { server, tabs: [tab] }, judge, { mayStrand }) {
  const hasArrived = (notes, { text }) => notes.some((note) => note.text === text);

  async function flush() {
    await tab.evaluate(() => larder.outbox.flush());
    // In this order, a write that arrives meanwhile is in one of the two.
    const outbox = await tab.evaluate(() => larder.outbox.list());
    return { outbox, notes: await server.notes() };
  }

  async function comeBack({ user, tenant }, writes) {
    await take({ action: 'awaitReplies', tab: 0 });
    await take({ action: 'signIn', tab: 0, to: user });
    await take({ action: 'changeTenant', tab: 0, to: tenant });
    await take({ action: 'read', tab: 0 });
    const deadline = Date.now() + (mayStrand ? 0 : PATIENCE_MS);
    const lastLook = async () => {
      const ending = await flush();
      const isDone = writes.every((write) => hasArrived(ending.notes, write));
      return (isDone || Date.now() >= deadline) && ending;
    };
    return until(lastLook, { timeout: 2 * PATIENCE_MS });
  }

  await take({ action: 'network', tab: 0, to: 'online' });
  const authors = new Map(judge.queued.map(({ author }) => [ownerName(author), author]));
  for (const [name, author] of authors) {
    const writes = judge.queued.filter((write) => ownerName(write.author) === name);
    const notes = await server.notes();
    const isDone = writes.every((write) => hasArrived(notes, write));
    const ending = isDone ? { notes, outbox: [] } : await comeBack(author, writes);
    for (const write of writes) judge.ending(write, ending);
    for (const { body, state, reason } of ending.outbox)
      journal.push(`${name} is shown ${JSON.stringify(body)}: ${state}, ${reason}`);
  }
  for (const index of [0, 1]) await take({ action: 'read', tab: index });
}
