import { Browser } from '../model/platform/browser.js';
import { seededRandom } from '../model/platform/random.js';
import { Scheduler } from '../model/platform/scheduler.js';
import { App } from './app.js';
import { colleagueAt } from './colleague.js';
import { credentialsOf } from './credentials.js';
import { configOf } from './habits.js';
import { Journal } from './journal.js';
import { Network } from './network.js';
import { attachReports } from './reports.js';
import { Server } from './server/server.js';
import { bytesOf, textOf } from '../model/platform/http-messages.js';

/** The waits between looks at the outbox, once the network is back: ten minutes in all. */
const WAITS_MS = [1000, 4000, 20_000, 35_000, ...Array(9).fill(60_000)];

/** A call that a kill may cut off. */
const tryCall = (browser, ...call) => browser.call(...call).catch(() => undefined);

async function signIn(user, { app, browser, habits }) {
  app.user = user;
  if (habits.users.length > 1) await tryCall(browser, 'setHeaders', credentialsOf(user));
}

async function play(step, world) {
  const { app, browser, colleague, habits, network, scheduler, note } = world;
  if (step.do === 'write' || step.do === 'transaction') return app[step.do](step);
  if (step.do === 'read') return app.readList(step.resource);
  if (step.do === 'colleague')
    return step.delay ? scheduler.add(step.delay, () => colleague.act(step)) : colleague.act(step);
  note?.(JSON.stringify(step));
  if (step.do === 'pause') await scheduler.sleep(step.ms);
  if (step.do === 'outage')
    Object.assign(network, { outage: step.fault, outages: network.outages + 1 });
  if (step.do === 'clock') {
    scheduler.clockError += step.ms;
    if (step.restarts) await app.restartWorker();
  }
  if (step.do === 'fault') network.planned.push(step);
  if (step.do === 'switch') {
    const other = habits.users.find((user) => user !== app.user);
    await signIn(other, world);
  }
  if (step.do === 'recover') {
    await app.armKill(step.kill);
    network.outage = undefined;
    await tryCall(browser, 'wake', true);
  }
}

/** Leaves the page open until this user has nothing pending. Gives their outbox. */
async function drain(user, world) {
  const { browser, scheduler } = world;
  let entries;
  for (const ms of WAITS_MS) {
    const kills = browser.kills.length;
    await signIn(user, world);
    await tryCall(browser, 'wake', true);
    await scheduler.sleep(ms);
    entries = await tryCall(browser, 'list', false);
    const isSettled = entries?.every(({ state }) => state !== 'pending');
    if (isSettled && browser.kills.length === kills) break;
  }
  return entries;
}

class WatchedBrowser extends Browser {
  async fetch(path, init) {
    const { toWorker, fromWorker } = this.network;
    const reply = await super.fetch(path, { ...init, body: toWorker(init.body) });
    return { ...reply, body: fromWorker(reply.body) };
  }

  async call(name, ...args) {
    if (name !== 'stage' && name !== 'commit') return super.call(name, ...args);
    const translated = (message, translate) => ({
      ...message,
      body: message.body && bytesOf(translate(textOf(message.body))),
    });
    const reply = await super.call(
      name,
      args[0].map((write) => translated(write, this.network.toWorker)),
    );
    return reply && translated(reply, this.network.fromWorker);
  }

  /** The outbox's records, as they are on disk. */
  storedWrites() {
    return new Promise((resolve) => {
      this.killAt();
      this.disk.indexedDB.open('larder:/').onsuccess = ({ target: { result: db } }) => {
        db.transaction('outbox').objectStore('outbox').getAll().onsuccess = ({ target }) =>
          resolve(target.result);
      };
    });
  }

  kill(kind) {
    super.kill(kind);
    this.onKill(kind);
  }
}

/** Runs a script through the worker. With a `trace`, it adds a line to that for all that happens. */
export async function runThroughLarder(worker, { seed, habits, steps }, trace) {
  const scheduler = new Scheduler();
  const start = scheduler.now;
  const elapsed = () => (scheduler.now - start).toFixed(0).padStart(7);
  const note = trace && ((...parts) => trace.push([elapsed(), ...parts].filter(Boolean).join(' ')));
  const random = seededRandom(`timing ${seed}`);
  const journal = new Journal();
  const server = new Server(habits);
  const world = { habits, scheduler, random, journal, server, note };
  const network = new Network(world);
  const boot = (globals) => {
    worker(globals);
    globals.self.larder.start(configOf(habits));
  };
  const browser = new WatchedBrowser({ scheduler, random, network, boot });
  browser.onKill = (kind) => {
    journal.kills.push(scheduler.now);
    note?.(`the worker is killed, waiting for: ${kind}`);
  };
  Object.assign(world, { network, browser, colleague: colleagueAt(world) });
  const app = (world.app = new App(world));

  const entries = [];
  world.colleague.fillServer();
  const stored = await browser.run(async () => {
    for (const user of habits.users) {
      app.user = user;
      await app.catchUp();
    }
    await scheduler.sleep(500);
    for (const step of steps) await play(step, world);
    for (const user of habits.users.toReversed()) entries.push(...(await drain(user, world)));
    return browser.storedWrites();
  });

  attachReports(journal, browser.broadcasts, entries, stored);
  for (const { number, conflict, stopped, waiting } of trace ? journal.appWrites : []) {
    const entry = waiting ?? stopped;
    if (conflict) note(`write ${number} fired a conflict event`);
    if (entry) note(`write ${number} ends ${entry.state}: ${entry.reason}, tries ${entry.tries}`);
  }
  return { journal, server };
}
